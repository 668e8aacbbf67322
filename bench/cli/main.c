#include <errno.h>

#include "bench/cli/commands.h"
#include "bench/cli/environment.h"
#include "bench/cli/handlers.h"
#include "bench/cli/messages.h"
#include "bench/cli/signals.h"
#include "numerics/cpu.h"
#include "support/system.h"
#include "support/wrapping.h"

static void print_overview(FILE *stream) {
    fputs("modebench samples multimodal posteriors, and compares samplers at equal "
          "cost.\n\nCommands:\n",
          stream);
    for (int i = 0; commands[i].name; i++)
        fprintf(stream, "  %-9s%s\n", commands[i].name, commands[i].help);
    fputs("\nExamples:\n", stream);
    for (int i = 0; commands[i].name; i++)
        fprintf(stream, "  modebench %s\n", commands[i].example);
    fputs("\nmodebench COMMAND --help lists a command's flags; --version gives the version.\n"
          "Exit status: 0 done, 1 a run or check failed, 2 bad usage or input.\n",
          stream);
}

static void print_help(const command *chosen) {
    int columns = mb_terminal_width(stdout, MB_USUAL_WIDTH);
    mb_write_wrapped(stdout, chosen->help, printf("modebench %s: ", chosen->name), 2, columns);
    printf("\nUsage:\n  modebench %s %s\n\nFlags:\n", chosen->name, chosen->usage);
    for (int id = 0; id < FLAG_COUNT; id++) {
        if (!((chosen->allowed | FLAG(HELP)) >> id & 1))
            continue;
        int width = printf("  %s %s", flags[id].name, flags[id].value ? flags[id].value : "");
        printf("%*s", 23 - width, "");
        mb_write_wrapped(stdout, flags[id].help, 23, 23, columns);
    }
    printf("\nExample:\n  modebench %s\n", chosen->example);
}

static const command *find_command(const char *name, mb_error *error) {
    const char *names[16];
    int count = 0;
    for (; commands[count].name; count++) {
        names[count] = commands[count].name;
        if (strcmp(names[count], name) == 0)
            return &commands[count];
    }
    mb_error_unknown(error, "command", name, names, count);
    return NULL;
}

static mb_status dispatch(int count, char **words, mb_error *error) {
    if (strcmp(words[0], "--version") == 0) {
        printf("modebench %s\n", mb_version());
        return MB_OK;
    }
    if (count >= 3 && strcmp(words[0], RECOVER_COMMAND) == 0)
        return recover_command(count - 1, words + 1, error);
    bool help = strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 ||
                strcmp(words[0], "help") == 0;
    if (help && count == 1) {
        print_overview(stdout);
        return MB_OK;
    }
    const command *chosen = find_command(words[help], error);
    if (!chosen)
        return error->status;
    arguments given = {0};
    mb_status status = MB_OK;
    if (!help && (!parse_arguments(chosen, count - 1, words + 1, &given, error) ||
                  !mb_select_path_from_environment(error)))
        status = error->status;
    else if (help || given.texts[FLAG_HELP])
        print_help(chosen);
    else
        status = chosen->run(&given, error);
    free_arguments(&given);
    return status;
}

int main(int argc, char **argv) {
    if (argc < 2) {
        print_overview(stderr);
        return MB_BAD_INPUT;
    }
    mb_locate_program(argv[0]);
    use_environments_python();
    mb_error error = {MB_OK};
    mb_status status = dispatch(argc - 1, argv + 1, &error);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == MB_OK) {
        mb_error_set(&error, MB_RUN_FAILED, "cannot write to standard output: %s", strerror(errno));
        status = error.status;
    }
    if (status != MB_OK)
        say_error(error.message);
    return (int)status;
}
