<S100SE:schemeAdministrator id="{{ set.scheme_administrator }}"/>
    {%- for certificate in set.certificates %}
    <S100SE:certificate id="{{ certificate.id }}" issuer="{{ certificate.issuer }}">
      {{- certificate.encoded -}}
    </S100SE:certificate>
    {%- endfor %}
