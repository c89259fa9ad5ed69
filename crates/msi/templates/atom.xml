<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>{{ url }}</id>
  <title>{{ issuer }}: warnings in force</title>
  <updated>{{ self::stamp(updated) }}Z</updated>
  <author><name>{{ issuer }}</name></author>
  <link href="{{ url }}"/>
  <link rel="self" href="{{ url }}/warnings.atom"/>
  {%- for cancellation in cancellations %}
  <entry>
    <id>{{ cancellation.notice.url }}/cancel.xml</id>
    <title>Cancelled: {{ cancellation.notice.title() }}</title>
    <updated>{{ self::stamp(cancellation.at) }}Z</updated>
    <link type="application/cap+xml" href="{{ cancellation.notice.url }}/cancel.xml"/>
    <content type="text">This warning is no longer in force.</content>
  </entry>
  {%- endfor %}
  {%- for notice in notices %}
  <entry>
    <id>urn:uuid:{{ notice.id }}</id>
    <title>{{ notice.title() }}</title>
    <updated>{{ self::stamp(notice.issued_at) }}Z</updated>
    <link href="{{ notice.url }}"/>
    {%- if let Some((name, media)) = notice.document_name() %}
    <link rel="related" type="{{ media }}" href="{{ notice.url }}/{{ name }}"/>
    {%- endif %}
    <content type="text">{{ notice.text }}</content>
  </entry>
  {%- endfor %}
</feed>
