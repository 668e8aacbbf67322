#include "support/system.h"

#include <fcntl.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

int mb_online_processors(int allowed[MB_MOST_PROCESSORS]) {
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    int count = 0;
    for (int i = 0; i < MB_MOST_PROCESSORS; i++)
        count += allowed[i] = i == 0 || i < online;
    return count;
}

void mb_describe_architecture(char *name, size_t size) {
    struct utsname host;
    snprintf(name, size, "%s", uname(&host) >= 0 ? host.machine : "unknown");
}

bool mb_move_pipe(const int made[2], int ends[2], int lowest) {
    for (int i = 0; i < 2; i++) {
        ends[i] = fcntl(made[i], F_DUPFD_CLOEXEC, lowest);
        close(made[i]);
    }
    return ends[0] >= 0 && ends[1] >= 0;
}

/* This makes no call, and is needed wherever the loader is glibc's: so it goes by that alone. */
#ifdef __GLIBC__
#include <link.h>

bool mb_weaken_unique_symbols(char *image, size_t size) {
    ElfW(Ehdr) head;
    ElfW(Shdr) section;
    ElfW(Sym) symbol;
    bool any = false;
    if (size < sizeof head || memcmp(image, ELFMAG, SELFMAG) != 0)
        return false;
    memcpy(&head, image, sizeof head);
    for (size_t i = 0;
         i < head.e_shnum && head.e_shoff < size && (i + 1) * sizeof section <= size - head.e_shoff;
         i++) {
        memcpy(&section, image + head.e_shoff + i * sizeof section, sizeof section);
        if (section.sh_type != SHT_DYNSYM || section.sh_offset > size ||
            section.sh_size > size - section.sh_offset)
            continue;
        for (size_t at = 0; at + sizeof symbol <= section.sh_size; at += sizeof symbol) {
            memcpy(&symbol, image + section.sh_offset + at, sizeof symbol);
            if (ELF64_ST_BIND(symbol.st_info) != STB_GNU_UNIQUE)
                continue;
            symbol.st_info = ELF64_ST_INFO(STB_WEAK, ELF64_ST_TYPE(symbol.st_info));
            memcpy(image + section.sh_offset + at, &symbol, sizeof symbol);
            any = true;
        }
    }
    return any;
}
#else
bool mb_weaken_unique_symbols(char *image, size_t size) {
    (void)image;
    (void)size;
    return false;
}
#endif
