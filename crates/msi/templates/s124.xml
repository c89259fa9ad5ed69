<?xml version="1.0" encoding="UTF-8"?>
{%- macro identifier(named) %}
<messageSeriesIdentifier>
<agencyResponsibleForProduction>{{ notice.issuer }}</agencyResponsibleForProduction>
<nameOfSeries>{{ named.reference.series }}</nameOfSeries>
<warningNumber>{{ named.reference.number }}</warningNumber>
<warningType code="{{ named.type_code() }}">{{ named.type_label() }}</warningType>
<year>{{ named.reference.year }}</year>
</messageSeriesIdentifier>
{%- endmacro %}
{%- macro location(name) -%}
<locationName><language>eng</language><text>{{ name }}</text></locationName>
{%- endmacro %}
{%- let crs = "http://www.opengis.net/def/crs/EPSG/0/4326" %}
{#- With no prefix and no indentation, more of a long list fits the 50 KB of a dataset. #}
<Dataset xmlns="http://www.iho.int/S124/gml/2.0" xmlns:S100="http://www.iho.int/s100gml/5.0"
 xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:xlink="http://www.w3.org/1999/xlink"
 gml:id="NW.{{ notice.id }}">
<gml:boundedBy>
<gml:Envelope srsName="{{ crs }}">
<gml:lowerCorner>{{ envelope.south }} {{ envelope.west }}</gml:lowerCorner>
<gml:upperCorner>{{ envelope.north }} {{ envelope.east }}</gml:upperCorner>
</gml:Envelope>
</gml:boundedBy>
<S100:DatasetIdentificationInformation>
<S100:encodingSpecification>S-100 Part 10b</S100:encodingSpecification>
<S100:encodingSpecificationEdition>1.0</S100:encodingSpecificationEdition>
<S100:productIdentifier>S-124</S100:productIdentifier>
<S100:productEdition>2.0.0</S100:productEdition>
<S100:applicationProfile>1</S100:applicationProfile>
<S100:datasetFileIdentifier>{{ name }}</S100:datasetFileIdentifier>
<S100:datasetTitle>{% if notice.exercise %}EXERCISE {% endif %}{{ notice.title() }}</S100:datasetTitle>
<S100:datasetReferenceDate>{{ notice.issued_at.date() }}</S100:datasetReferenceDate>
<S100:datasetLanguage>eng</S100:datasetLanguage>
<S100:datasetTopicCategory>oceans</S100:datasetTopicCategory>
<S100:datasetPurpose>base</S100:datasetPurpose>
<S100:updateNumber>0</S100:updateNumber>
</S100:DatasetIdentificationInformation>
<members>
<NavwarnPreamble gml:id="preamble">
{%- for chart in charts %}
<affectedChartPublications>
<language>eng</language>
<publicationAffected>{{ chart }}</publicationAffected>
</affectedChartPublications>
{%- endfor %}
<generalArea>{{ location(general_area) }}</generalArea>
{%- if let Some(locality) = locality %}
<locality>{{ location(locality) }}</locality>
{%- endif %}
{{- identifier(own) }}
{%- if let Some(at) = notice.ends_at %}
<cancellationDate>{{ self::stamp(at) }}Z</cancellationDate>
{%- endif %}
<intService>{{ own.is_international() }}</intService>
<navwarnTypeGeneral code="{{ subject.code() }}">{{ subject.label() }}</navwarnTypeGeneral>
<publicationTime>{{ self::stamp(notice.issued_at) }}Z</publicationTime>
{%- for list in references %}
<theReferences xlink:href="#{{ list.id }}"/>
{%- endfor %}
</NavwarnPreamble>
{%- for list in references %}
<References gml:id="{{ list.id }}">
{%- for other in list.identifiers %}{{ identifier(other) }}{% endfor %}
<noMessageOnHand>{{ list.identifiers.is_empty() }}</noMessageOnHand>
<referenceCategory code="{{ list.code }}">{{ list.label }}</referenceCategory>
<theWarning xlink:href="#preamble"/>
</References>
{%- endfor %}
{%- for part in parts %}
{%- let number = loop.index %}
<NavwarnPart gml:id="part.{{ number }}">
{%- for range in part.ranges %}
<fixedDateRange>
<dateEnd><S100:date>{{ range.end.date() }}</S100:date></dateEnd>
<dateStart><S100:date>{{ range.start.date() }}</S100:date></dateStart>
<timeOfDayEnd>{{ self::clock(range.end) }}Z</timeOfDayEnd>
<timeOfDayStart>{{ self::clock(range.start) }}Z</timeOfDayStart>
</fixedDateRange>
{%- endfor %}
<warningInformation>
<information><language>eng</language><text>{{ part.text }}</text></information>
{%- if let Some(other) = part.translation %}
<information><language>{{ other.language }}</language><text>{{ other.text }}</text></information>
{%- endif %}
{%- if let Some(detail) = part.detail %}
<navwarnTypeDetails code="{{ detail.code() }}">{{ detail.label() }}</navwarnTypeDetails>
{%- endif %}
</warningInformation>
<header xlink:href="#preamble"/>
{%- for piece in part.pieces %}
<geometry>
{%- match piece.form %}
{%- when Form::Point %}
<S100:pointProperty><S100:Point gml:id="figure.{{ number }}.{{ loop.index }}" srsName="{{ crs }}">
<gml:pos>{{ piece.spelt(" ") }}</gml:pos>
</S100:Point></S100:pointProperty>
{%- when Form::Curve %}
<S100:curveProperty><S100:Curve gml:id="figure.{{ number }}.{{ loop.index }}" srsName="{{ crs }}">
<gml:segments><gml:LineStringSegment>
<gml:posList>{{ piece.spelt(" ") }}</gml:posList>
</gml:LineStringSegment></gml:segments>
</S100:Curve></S100:curveProperty>
{%- when Form::Surface %}
<S100:surfaceProperty><S100:Surface gml:id="figure.{{ number }}.{{ loop.index }}" srsName="{{ crs }}">
<gml:patches><gml:PolygonPatch><gml:exterior><gml:LinearRing>
<gml:posList>{{ piece.spelt(" ") }}</gml:posList>
</gml:LinearRing></gml:exterior></gml:PolygonPatch></gml:patches>
</S100:Surface></S100:surfaceProperty>
{%- endmatch %}
</geometry>
{%- endfor %}
</NavwarnPart>
{%- endfor %}
</members>
</Dataset>
