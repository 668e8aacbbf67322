/* The part of JSON Schema that this project's own schemas need to vouch for a document's shape:
 * $ref, type, minimum, maximum, required, properties, additionalProperties and items. */
#ifndef MB_SUPPORT_SCHEMA_H
#define MB_SUPPORT_SCHEMA_H

#include "support/json.h"

/* `part` is the schema, or any that refers to its $defs. */
bool mb_check_schema(const mb_document *document, const mb_json *schema, const mb_json *part);

#endif
