<?xml version="1.0" encoding="UTF-8"?>
<S100_ExchangeCatalogue xmlns="http://www.iho.int/s100/xc/5.2"
  xmlns:S100SE="http://www.iho.int/s100/se/5.2"
  xmlns:cit="http://standards.iso.org/iso/19115/-3/cit/2.0"
  xmlns:gco="http://standards.iso.org/iso/19115/-3/gco/1.0">
  <identifier>
    <identifier>{{ set.identifier }}</identifier>
    <dateTime>{{ self::stamp(set.made_at) }}Z</dateTime>
  </identifier>
  <contact>
    <organization><gco:CharacterString>{{ set.agency }}</gco:CharacterString></organization>
  </contact>
  <certificates>
    {% include "certificates.xml" %}
  </certificates>
  <datasetDiscoveryMetadata>
    {%- for entry in set.entries %}
    {%- let number = loop.index %}
    <S100_DatasetDiscoveryMetadata>
      <fileName>file:/S-124/DATASET_FILES/{{ entry.file_name }}</fileName>
      <datasetID>urn:mrn:iho:hash:sha256:{{ entry.hash }}</datasetID>
      <compressionFlag>false</compressionFlag>
      <dataProtection>false</dataProtection>
      <digitalSignatureReference>ECDSA-384-SHA2</digitalSignatureReference>
      {%- for signature in entry.signatures %}
      <digitalSignatureValue>
        <S100SE:S100_SE_DigitalSignature id="signature.{{ number }}.{{ loop.index }}"
          certificateRef="{{ signature.certificate_id }}">
          {{- signature.encoded -}}
        </S100SE:S100_SE_DigitalSignature>
      </digitalSignatureValue>
      {%- endfor %}
      <copyright>false</copyright>
      <purpose>{% if entry.content.is_some() %}newDataset{% else %}cancellation{% endif %}</purpose>
      <notForNavigation>{{ set.exercise }}</notForNavigation>
      <editionNumber>1</editionNumber>
      <issueDate>{{ entry.at.date() }}</issueDate>
      <issueTime>{{ self::clock(entry.at) }}Z</issueTime>
      <productSpecification>
        <name>Navigational Warnings</name>
        <version>2.0.0</version>
        <productIdentifier>S-124</productIdentifier>
        <number>181</number>
      </productSpecification>
      <producingAgency>
        <cit:CI_Responsibility>
          <cit:role>
            <cit:CI_RoleCode codeListValue="originator"
              codeList="http://standards.iso.org/iso/19115/resources/Codelists/cat/codelists.xml#CI_RoleCode"
              >originator</cit:CI_RoleCode>
          </cit:role>
          <cit:party>
            <cit:CI_Organisation>
              <cit:name><gco:CharacterString>{{ set.agency }}</gco:CharacterString></cit:name>
            </cit:CI_Organisation>
          </cit:party>
        </cit:CI_Responsibility>
      </producingAgency>
      <producerCode>{{ set.producer_code }}</producerCode>
      <encodingFormat>GML</encodingFormat>
    </S100_DatasetDiscoveryMetadata>
    {%- endfor %}
  </datasetDiscoveryMetadata>
  <supportFileDiscoveryMetadata/>
  <catalogueDiscoveryMetadata/>
</S100_ExchangeCatalogue>
