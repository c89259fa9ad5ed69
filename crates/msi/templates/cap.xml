<?xml version="1.0" encoding="UTF-8"?>
{%- let sender = notice.issuer|urlencode_strict %}
<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
  <identifier>{{ identifier }}</identifier>
  <sender>{{ sender }}</sender>
  <sent>{{ self::stamp(sent) }}-00:00</sent>
  <status>{% if notice.exercise %}Exercise{% else %}Actual{% endif %}</status>
  <msgType>{{ message_type }}</msgType>
  <scope>Public</scope>
  {%- if !earlier.is_empty() %}
  <references>
    {%- for alert in earlier -%}
    {{ sender }},urn:uuid:{{ alert.id }},{{ self::stamp(alert.sent) }}-00:00
    {%- if !loop.last %} {% endif %}
    {%- endfor -%}
  </references>
  {%- endif %}
  {%- for wording in wordings %}
  <info>
    <language>{{ wording.language }}</language>
    <category>Met</category>
    <event>{{ notice.kind.label() }}</event>
    {%- if rating.is_all_clear %}
    <responseType>AllClear</responseType>
    {%- endif %}
    <urgency>{{ rating.urgency }}</urgency>
    <severity>{{ rating.severity }}</severity>
    <certainty>Likely</certainty>
    {%- if let Some(at) = notice.ends_at %}
    <expires>{{ self::stamp(at) }}-00:00</expires>
    {%- endif %}
    <senderName>{{ notice.issuer }}</senderName>
    <headline>{{ notice.title() }}</headline>
    <description>{{ wording.text }}</description>
    <web>{{ notice.url }}</web>
    <area>
      <areaDesc>{{ notice.area }}</areaDesc>
      {%- for polygon in polygons %}
      <polygon>{{ polygon }}</polygon>
      {%- endfor %}
      {%- for circle in circles %}
      <circle>{{ circle }}</circle>
      {%- endfor %}
    </area>
  </info>
  {%- endfor %}
</alert>
