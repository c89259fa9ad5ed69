<?xml version="1.0" encoding="UTF-8"?>
<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
  <identifier>urn:uuid:{{ notice.id }}</identifier>
  <sender>{{ notice.issuer|urlencode_strict }}</sender>
  <sent>{{ self::stamp(notice.issued_at) }}-00:00</sent>
  <status>{% if notice.exercise %}Exercise{% else %}Actual{% endif %}</status>
  <msgType>Alert</msgType>
  <scope>Public</scope>
  <info>
    <language>en</language>
    <category>Met</category>
    <event>{{ notice.kind.label() }}</event>
    {%- if notice.priority == Priority::Safety %}
    <urgency>Expected</urgency>
    <severity>Severe</severity>
    {%- else %}
    <urgency>Immediate</urgency>
    <severity>Extreme</severity>
    {%- endif %}
    <certainty>Likely</certainty>
    {%- if let Some(at) = notice.ends_at %}
    <expires>{{ self::stamp(at) }}-00:00</expires>
    {%- endif %}
    <senderName>{{ notice.issuer }}</senderName>
    <headline>{{ notice.title() }}</headline>
    <description>{{ notice.text }}</description>
    <web>{{ notice.url }}</web>
    <area>
      <areaDesc>{{ notice.area }}</areaDesc>
      {%- for polygon in polygons %}
      <polygon>{{ polygon }}</polygon>
      {%- endfor %}
    </area>
  </info>
</alert>
