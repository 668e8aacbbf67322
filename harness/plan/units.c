#include "harness/plan/units.h"

#include "harness/plan/samplers.h"
#include "harness/units/descriptor.h"
#include "harness/units/options.h"
#include "harness/units/short_form.h"
#include "harness/units/workers/languages.h"

static bool expand_spec(mb_planner *planner, mb_json *parent, mb_chosen_unit *choice) {
    mb_json *node = choice->object;
    choice->spec = mb_arena_print(&planner->plan->arena, "%s", node->text);
    choice->document.name = NULL;
    mb_json *object = mb_short_form_parse(choice->spec, planner->document.error);
    if (!object)
        return false;
    object->line = node->line;
    choice->object = object;
    mb_json_replace(parent, node, object);
    return true;
}

bool mb_read_unit(mb_planner *planner, mb_unit_kind kind, mb_json *parent, mb_json *node,
                  const char *const *others, mb_chosen_unit *choice) {
    *choice = (mb_chosen_unit){.object = node, .document = planner->document};
    if (mb_json_is_text(node) && !expand_spec(planner, parent, choice))
        return mb_unit_failed(planner, kind, choice, false);
    const mb_json *name = mb_json_get(choice->object, "name");
    if (!mb_json_is_text(name))
        return mb_json_fault(&planner->document, choice->object,
                             "expected a %s: \"NAME\", or an object with a \"name\"",
                             mb_kind_name(kind));
    mb_option_reader reader = {&choice->document, &planner->plan->arena, planner->folder,
                               planner->options->data, choice->spec != NULL};
    const mb_unit *unit;
    if (mb_is_plugin(name->text)) {
        const char *path = mb_find_file(&reader, name->text);
        if (path && kind == MB_KIND_KERNEL && mb_is_python(path))
            return mb_read_sampler(planner, NULL, path, others, choice);
        const mb_plugin *plugin = path ? mb_plugin_open(&planner->plan->plugins, reader.arena, path,
                                                        planner->document.error)
                                       : NULL;
        unit = plugin ? mb_plugin_unit(plugin, kind, reader.arena, planner->document.error) : NULL;
        choice->plugin = plugin;
    } else if (!(unit =
                     mb_find_unit(kind, name->text, planner->options, planner->document.error))) {
        if (kind == MB_KIND_KERNEL && mb_find_library(name->text))
            return mb_read_sampler(planner, mb_find_library(name->text), NULL, others, choice);
        if (planner->document.name)
            mb_json_locate(&planner->document, choice->object);
        return false;
    }
    choice->foreign = !mb_is_built_in(kind, unit);
    choice->unit = unit ? mb_adopt_unit(unit, kind, reader.arena, planner->document.error) : NULL;
    if (!choice->unit)
        return mb_unit_failed(planner, kind, choice, false);
    choice->values = mb_read_options(&reader, choice->unit->options, others, choice->object);
    return choice->values || mb_unit_failed(planner, kind, choice, true);
}
