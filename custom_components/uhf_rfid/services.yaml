add_tag:
  fields:
    id:
      required: true
      example: E2003411B802011383258566
      selector:
        text:
    name:
      required: true
      example: Blue car
      selector:
        text:

remove_tag:
  fields:
    id:
      required: true
      example: E2003411B802011383258566
      selector:
        text:
