/* Tables in Markdown and LaTeX. */
#include "reports/text/render.h"
#include "reports/text/table.h"
#include "support/text.h"

typedef void text_writer(FILE *stream, const char *text);

static void write_row(FILE *stream, const mb_json *row, text_writer *write, const char *before,
                      const char *between, const char *after) {
    fputs(before, stream);
    for (const mb_json *cell = row->child; cell; cell = cell->next) {
        write(stream, cell->text);
        fputs(cell->next ? between : after, stream);
    }
}

/* Writes one character, or a space for a control character, and returns its length. */
static int write_character(FILE *stream, const char *text) {
    int length = mb_utf8_length(text);
    unsigned char first = (unsigned char)*text;
    if (!length || first < ' ' || first == 0x7f || (first == 0xc2 && (unsigned char)text[1] < 0xa0))
        fputc(' ', stream);
    else
        fwrite(text, 1, (size_t)length, stream);
    return length ? length : 1;
}

static void write_markdown_text(FILE *stream, const char *text) {
    while (*text) {
        if (strchr("<>&", *text)) {
            fputs(*text == '<' ? "&lt;" : *text == '>' ? "&gt;" : "&amp;", stream);
            text++;
            continue;
        }
        if (strchr("\\`*_[]|#~$", *text))
            fputc('\\', stream);
        text += write_character(stream, text);
    }
}

/* A paragraph's first characters could make it a list, a rule or code. */
static void write_paragraph(FILE *stream, const char *text) {
    text += strspn(text, " \t");
    size_t digits = strspn(text, "0123456789");
    fwrite(text, 1, digits, stream);
    if (text[digits] && strchr(digits ? ".)" : "+-=", text[digits]))
        fputc('\\', stream);
    write_markdown_text(stream, text + digits);
    fputs("\n\n", stream);
}

void mb_write_markdown(FILE *stream, const mb_json *tables) {
    const mb_json *table = NULL, *item = NULL;
    MB_EACH_ITEM (table, tables) {
        const mb_json *columns = mb_json_get(table, "columns");
        fputs("### ", stream);
        write_markdown_text(stream, mb_json_text(table, "title"));
        fputs("\n\n", stream);
        if (columns->child) {
            write_row(stream, columns, write_markdown_text, "| ", " | ", " |\n|");
            for (int c = 0; c < mb_json_count(columns); c++)
                fputs(c < mb_json_number(table, "labels") ? " --- |" : " ---: |", stream);
            MB_EACH_ITEM (item, mb_json_get(table, "rows"))
                write_row(stream, item, write_markdown_text, "\n| ", " | ", " |");
            fputs("\n\n", stream);
        }
        MB_EACH_ITEM (item, mb_json_get(table, "notes"))
            write_paragraph(stream, item->text);
    }
}

/* The name of the Greek letter at `text`, which pdfLaTeX has only in formulas; or NULL. */
static const char *greek_name(const char *text) {
    static const char letters[] = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ";
    static const char *const names[] = {
        "alpha",   "beta",   "gamma", "delta", "epsilon", "zeta",  "eta",   "theta", "iota",
        "kappa",   "lambda", "mu",    "nu",    "xi",      "pi",    "rho",   "sigma", "tau",
        "upsilon", "phi",    "chi",   "psi",   "omega",   "Gamma", "Delta", "Theta", "Lambda",
        "Xi",      "Pi",     "Sigma", "Phi",   "Psi",     "Omega"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (strncmp(text, letters + 2 * i, 2) == 0)
            return names[i];
    return NULL;
}

static void write_latex_text(FILE *stream, const char *text) {
    static const char *const commands[][2] = {{"\\", "\\textbackslash{}"},
                                              {"~", "\\textasciitilde{}"},
                                              {"^", "\\textasciicircum{}"},
                                              {"<", "\\textless{}"},
                                              {">", "\\textgreater{}"},
                                              {"|", "\\textbar{}"},
                                              {"[", "{[}"},
                                              {"]", "{]}"},
                                              {"*", "{*}"},
                                              {"--", "-{}-{}"},
                                              {"±", "$\\pm$"}};
    enum { COUNT = sizeof commands / sizeof *commands };
    while (*text) {
        int c = 0;
        while (c < COUNT && strncmp(text, commands[c][0], strlen(commands[c][0])) != 0)
            c++;
        if (c < COUNT) {
            fputs(commands[c][1], stream);
            text += strlen(commands[c][0]);
            continue;
        }
        const char *greek = greek_name(text);
        if (greek) {
            fprintf(stream, "$\\%s$", greek);
            text += 2;
            continue;
        }
        if (strchr("&%$#_{}", *text))
            fputc('\\', stream);
        text += write_character(stream, text);
    }
}

static void write_tabular(FILE *stream, const mb_json *table) {
    const mb_json *columns = mb_json_get(table, "columns"), *row = NULL;
    /* A table that is wider than the text is shrunk to fit. */
    fputs("\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n\\begin{"
          "tabular}{",
          stream);
    for (int c = 0; c < mb_json_count(columns); c++)
        fputc(c < mb_json_number(table, "labels") ? 'l' : 'r', stream);
    write_row(stream, columns, write_latex_text, "}\n\\toprule\n", " & ", " \\\\\n\\midrule\n");
    MB_EACH_ITEM (row, mb_json_get(table, "rows"))
        write_row(stream, row, write_latex_text, "", " & ", " \\\\\n");
    fputs("\\bottomrule\n\\end{tabular}}\n", stream);
}

void mb_write_latex(FILE *stream, const mb_json *tables) {
    const mb_json *table = NULL, *note = NULL;
    fputs("% Needs \\usepackage{booktabs,graphicx}.\n", stream);
    MB_EACH_ITEM (table, tables) {
        fputs("\n\\begin{table}[htbp]\n\\centering\\small\n\\caption{", stream);
        write_latex_text(stream, mb_json_text(table, "title"));
        fputs("}\n", stream);
        if (mb_json_first(table, "columns"))
            write_tabular(stream, table);
        MB_EACH_ITEM (note, mb_json_get(table, "notes")) {
            fputs("\\par\\smallskip{}", stream);
            write_latex_text(stream, note->text);
            fputc('\n', stream);
        }
        fputs("\\end{table}\n", stream);
    }
}
