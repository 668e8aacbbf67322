/* A program of the build, which prints the man page or the bash completion. */
#include "bench/cli/commands.h"

static void print_roff(const char *before, const char *text, const char *after) {
    fputs(before, stdout);
    for (; *text; text++)
        printf("%s%c", *text == '-' ? "\\" : "", *text);
    fputs(after, stdout);
}

static void print_man_page(void) {
    printf(".TH MODEBENCH 1 \"\" \"modebench %s\"\n.nh\n.ad l\n.SH NAME\nmodebench \\- compare "
           "MCMC samplers on multimodal targets at equal cost\n.SH SYNOPSIS\n",
           mb_version());
    for (const command *c = commands; c->name; c++) {
        printf(".B modebench %s\n", c->name);
        print_roff("", c->usage, "\n.br\n");
    }
    puts(".SH DESCRIPTION\nA kernel K or target T is NAME[:key=value,...], with a list as "
         "key=[1,2,4].\nNAME is built in, or the path of a .c or .so file. A target may also be a "
         ".py, .R or .stan file.\n"
         "Budgets count density evaluations for each chain.\nProgress and warnings go to standard "
         "error.\n.SH COMMANDS");
    for (const command *c = commands; c->name; c++) {
        printf(".TP\n.B %s\n%s\n", c->name, c->help);
        const char *lead = ".br\nFlags: ";
        for (int id = 0; id < FLAG_COUNT; id++) {
            if (!(c->allowed >> id & 1))
                continue;
            print_roff(lead, flags[id].name, "\n");
            lead = "";
        }
    }
    puts(".SH OPTIONS");
    for (int id = 0; id < FLAG_COUNT; id++) {
        print_roff(".TP\n\\fB", flags[id].name, "\\fR ");
        print_roff("", flags[id].value ? flags[id].value : "", "\n");
        print_roff("", flags[id].help, "\n");
    }
    puts(".SH ENVIRONMENT\n.TP\n.B MODEBENCH_SIMD\nscalar, avx2, avx512 or neon: forces a vector "
         "path\n.TP\n.B CC, CFLAGS, LDFLAGS\ncompile a .c plug-in; split at spaces, with no shell\n"
         ".TP\n.B MODEBENCH_ARITHMETIC\nany: lets a run mix machines that round differently\n"
         ".TP\n.B MODEBENCH_PYTHON, MODEBENCH_RSCRIPT\nrun the workers of a .py or .R target; "
         "default the python3 of the command's own virtual or conda environment, or else of PATH, "
         "and Rscript\n"
         ".TP\n.B CMDSTAN, CXX, CXXFLAGS\nCmdStan's folder, and the compiler of a .stan target\n"
         ".TP\n.B XDG_CACHE_HOME\nholds compiled plug-ins, under modebench/; default ~/.cache\n.SH "
         "EXIT STATUS\n0 done, 1 a run or check failed, 2 bad usage or input.\n.SH EXAMPLES\n.nf");
    for (const command *c = commands; c->name; c++)
        print_roff("modebench ", c->example, "\n");
    puts(".fi");
}

static void print_completion(void) {
    puts("_modebench_names() {\n    \"${COMP_WORDS[0]}\" list \"$1\" 2>/dev/null | awk 'NR > 2 { "
         "print $1 }'\n}\n\n_modebench() {\n"
         "    local word=${COMP_WORDS[COMP_CWORD]} words=\n    case ${COMP_WORDS[1]} in");
    for (const command *c = commands; c->name; c++) {
        printf("    %s) words=\"--help", c->name);
        for (int id = 0; id < FLAG_COUNT; id++)
            if (c->allowed >> id & 1)
                printf(" %s", flags[id].name);
        puts("\" ;;");
    }
    printf(
        "    esac\n    [[ $word == -* ]] || words=\n    case ${COMP_WORDS[COMP_CWORD - 1]} in\n    "
        "--kernel) words=$(_modebench_names kernels) ;;\n"
        "    --target) words=$(_modebench_names targets) ;;\n    run) words+=\" $(_modebench_names "
        "suites)\" ;;\n"
        "    list) words=\"kernels targets suites $(_modebench_names kernels) $(_modebench_names "
        "targets)\" ;;\n    esac\n    ((COMP_CWORD > 1)) || words=\"--help --version");
    for (const command *c = commands; c->name; c++)
        printf(" %s", c->name);
    puts("\"\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n}\n\ncomplete -o "
         "default -F _modebench modebench");
}

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "man") == 0)
        print_man_page();
    else
        print_completion();
    return 0;
}
