#include "facts.h"

json_t *facts_object(const struct fact *facts)
{
    json_t *object = json_object();
    for (const struct fact *fact = facts; fact->key; fact++)
        if (fact->value)
            json_object_set_new_nocheck(object, fact->key, fact->value);
    return object;
}

json_t *facts_color(uint16_t color)
{
    return json_pack("[i, i, i]", color >> 8, color >> 4 & 0xF, color & 0xF);
}
