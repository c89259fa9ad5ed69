<?xml version="1.0" encoding="UTF-8"?>
{%- macro identifier(reference) %}
      <S124:messageSeriesIdentifier>
        <S124:agencyResponsibleForProduction>{{ notice.issuer }}</S124:agencyResponsibleForProduction>
        <S124:nameOfSeries>{{ reference.series }}</S124:nameOfSeries>
        <S124:warningNumber>{{ reference.number }}</S124:warningNumber>
        <S124:warningType code="{{ scope.0 }}">{{ scope.1 }}</S124:warningType>
        <S124:year>{{ reference.year }}</S124:year>
      </S124:messageSeriesIdentifier>
{%- endmacro %}
{%- let crs = "http://www.opengis.net/def/crs/EPSG/0/4326" %}
<S124:Dataset xmlns:S124="http://www.iho.int/S124/gml/2.0" xmlns:S100="http://www.iho.int/s100gml/5.0" xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:xlink="http://www.w3.org/1999/xlink" gml:id="NW.{{ notice.id }}">
  <gml:boundedBy><gml:Envelope srsName="{{ crs }}"><gml:lowerCorner>{{ corners[0] }}</gml:lowerCorner><gml:upperCorner>{{ corners[1] }}</gml:upperCorner></gml:Envelope></gml:boundedBy>
  <S100:DatasetIdentificationInformation>
    <S100:encodingSpecification>S-100 Part 10b</S100:encodingSpecification>
    <S100:encodingSpecificationEdition>1.0</S100:encodingSpecificationEdition>
    <S100:productIdentifier>S-124</S100:productIdentifier>
    <S100:productEdition>2.0.0</S100:productEdition>
    <S100:applicationProfile>1</S100:applicationProfile>
    <S100:datasetFileIdentifier>124_{{ reference.series.replace(" ", "_") }}_{{ reference.number }}_{{ reference.year }}.GML</S100:datasetFileIdentifier>
    <S100:datasetTitle>{% if notice.exercise %}EXERCISE {% endif %}{{ reference }}</S100:datasetTitle>
    <S100:datasetReferenceDate>{{ notice.issued_at.date() }}</S100:datasetReferenceDate>
    <S100:datasetLanguage>eng</S100:datasetLanguage>
    <S100:datasetTopicCategory>oceans</S100:datasetTopicCategory>
    <S100:datasetPurpose>base</S100:datasetPurpose>
    <S100:updateNumber>0</S100:updateNumber>
  </S100:DatasetIdentificationInformation>
  <S124:members>
    <S124:NavwarnPreamble gml:id="preamble">
      <S124:generalArea><S124:locationName><S124:language>eng</S124:language><S124:text>{{ notice.area }}</S124:text></S124:locationName></S124:generalArea>
      {{- identifier(reference) }}
      {%- if let Some(at) = notice.ends_at %}
      <S124:cancellationDate>{{ self::stamp(at) }}Z</S124:cancellationDate>
      {%- endif %}
      <S124:intService>{{ scope.0 != 1 }}</S124:intService>
      <S124:navwarnTypeGeneral code="{{ subject.0 }}">{{ subject.1 }}</S124:navwarnTypeGeneral>
      <S124:publicationTime>{{ self::stamp(notice.issued_at) }}Z</S124:publicationTime>
      {%- if !cancels.is_empty() %}
      <S124:theReferences xlink:href="#cancellations"/>
      {%- endif %}
    </S124:NavwarnPreamble>
    {%- if !cancels.is_empty() %}
    <S124:References gml:id="cancellations">
      {%- for cancelled in cancels %}{{ identifier(cancelled) }}{% endfor %}
      <S124:noMessageOnHand>false</S124:noMessageOnHand>
      <S124:referenceCategory code="1">Warning Cancellation</S124:referenceCategory>
      <S124:theWarning xlink:href="#preamble"/>
    </S124:References>
    {%- endif %}
    <S124:NavwarnPart gml:id="part">
      <S124:warningInformation><S124:information><S124:language>eng</S124:language><S124:text>{{ notice.text }}</S124:text></S124:information></S124:warningInformation>
      <S124:header xlink:href="#preamble"/>
      {%- for (kind, points) in figures %}
      <S124:geometry>
        {%- if kind == "Point" -%}
        <S100:pointProperty><S100:Point gml:id="figure.{{ loop.index }}" srsName="{{ crs }}"><gml:pos>{{ points }}</gml:pos></S100:Point></S100:pointProperty>
        {%- else if kind == "LineString" -%}
        <S100:curveProperty><S100:Curve gml:id="figure.{{ loop.index }}" srsName="{{ crs }}"><gml:segments><gml:LineStringSegment><gml:posList>{{ points }}</gml:posList></gml:LineStringSegment></gml:segments></S100:Curve></S100:curveProperty>
        {%- else -%}
        <S100:surfaceProperty><S100:Surface gml:id="figure.{{ loop.index }}" srsName="{{ crs }}"><gml:patches><gml:PolygonPatch><gml:exterior><gml:LinearRing><gml:posList>{{ points }}</gml:posList></gml:LinearRing></gml:exterior></gml:PolygonPatch></gml:patches></S100:Surface></S100:surfaceProperty>
        {%- endif -%}
      </S124:geometry>
      {%- endfor %}
    </S124:NavwarnPart>
  </S124:members>
</S124:Dataset>
