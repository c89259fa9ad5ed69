<?xml version="1.0" encoding="UTF-8"?>
<S100SE:StandaloneDigitalSignature xmlns:S100SE="http://www.iho.int/s100/se/5.2">
  <S100SE:filename>CATALOG.XML</S100SE:filename>
  <S100SE:certificates>
    {% include "certificates.xml" %}
  </S100SE:certificates>
  <S100SE:digitalSignature id="catalogue" certificateRef="{{ signature.certificate_id }}">
    {{- signature.encoded -}}
  </S100SE:digitalSignature>
</S100SE:StandaloneDigitalSignature>
