/* A kernel's option `gibbs`: true for the target's own blocks, or lists of coordinates. */
#include "harness/plan/steps.h"
#include "harness/units/short_form.h"

static bool take_own_blocks(const mb_document *document, const mb_json *node, mb_entry *entry) {
    const mb_experiment *experiment = entry->experiment;
    const mb_model *model = &experiment->model;
    if (!model->blocks)
        return mb_json_fault(
            document, node,
            "the target has no blocks of its own: list the coordinates of each, as in [[0,1],[2]]");
    entry->blocks = model->blocks;
    for (int j = 0; j < model->dim; j++) {
        entry->exact_step |= model->blocks[j] == MB_EXACT_BLOCK;
        if (model->blocks[j] < MB_EXACT_BLOCK || model->blocks[j] >= model->dim)
            return mb_json_fault(document, node, "the target puts coordinate %d in block %d", j,
                                 model->blocks[j]);
        if (model->blocks[j] >= entry->block_count)
            entry->block_count = model->blocks[j] + 1;
    }
    for (int number = 0; number < entry->block_count || number == 0; number++) {
        int j = 0;
        while (j < model->dim && model->blocks[j] != number)
            j++;
        if (j == model->dim)
            return mb_json_fault(document, node, "the target's block %d has no coordinate", number);
    }
    if (entry->exact_step && (!experiment->target->exact_step || model->exact_step_cost < 0))
        return mb_json_fault(document, node,
                             "the target's blocks need an exact_step, and its cost");
    return true;
}

static bool read_blocks(mb_arena *arena, const mb_document *document, const mb_json *node,
                        mb_entry *entry) {
    int dim = entry->experiment->model.dim, *blocks = MB_ARRAY(arena, int, dim);
    for (int j = 0; j < dim; j++)
        blocks[j] = -1;
    entry->blocks = blocks;
    for (const mb_json *list = node->child; list; list = list->next, entry->block_count++) {
        if (!mb_json_is_list(list) || !list->child)
            return mb_json_fault(document, document->name ? list : node,
                                 "each block is a list of coordinates, as in [[0,1],[2]]");
        for (const mb_json *item = list->child; item; item = item->next) {
            const mb_json *place = document->name ? item : node;
            double number = mb_json_as_number(item);
            if (!(number >= 0 && number < dim) || number != (int)number)
                return mb_json_fault(document, place, "coordinates are whole numbers from 0 to %d",
                                     dim - 1);
            if (blocks[(int)number] >= 0)
                return mb_json_fault(document, place,
                                     "the blocks overlap: coordinate %d comes twice", (int)number);
            blocks[(int)number] = entry->block_count;
        }
    }
    for (int j = 0; j < dim; j++)
        if (blocks[j] < 0)
            return mb_json_fault(document, node,
                                 "the blocks miss coordinate %d (%s); they are numbered from 0", j,
                                 entry->experiment->model.names[j]);
    return true;
}

bool mb_plan_gibbs(const mb_planner *planner, const mb_chosen_unit *choice, mb_entry *entry) {
    const mb_document *document = &choice->document;
    mb_json *node = mb_json_get(choice->object, "gibbs");
    if (node && choice->spec)
        mb_short_form_convert(node);
    if (!node || mb_json_is_false(node))
        return true;
    if (!(entry->kernel->flags & MB_KERNEL_SINGLE_CHAIN))
        return mb_json_fault(document, node,
                             "%s is not a single chain, so it cannot be the step for a block",
                             choice->unit->name);
    if (planner->rehearsing && (mb_json_is_true(node) || mb_json_is_list(node)))
        return true;
    if (mb_json_is_true(node))
        return take_own_blocks(document, node, entry);
    if (mb_json_is_list(node))
        return read_blocks(&planner->plan->arena, document, node, entry);
    return mb_json_fault(document, node, "expected true, or blocks such as [[0,1],[2]]");
}
