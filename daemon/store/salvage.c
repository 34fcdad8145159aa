#include "salvage.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    HEADER_SIZE = 100,
    /* Offsets in the header. */
    AT_PAGE_SIZE = 16,
    AT_RESERVED_BYTES = 20,
    AT_FIRST_TRUNK = 32,
    AT_FREE_PAGES = 36,
    AT_USER_VERSION = 60,
    AT_APPLICATION_ID = 68,

    DEFAULT_PAGE_SIZE = 4096,
    /* The boards' three tables and one index are made first, and a tree's root never moves. */
    FIRST_ROOT = 2,
    LAST_ROOT = 5,
    SCHEMA_ROOT_COLUMN = 3,
    ROW_SIZE_MAX = 64 << 20,
};

enum page_type {
    INDEX_INNER = 2,
    TABLE_INNER = 5,
    INDEX_LEAF = 10,
    TABLE_LEAF = 13,
};

struct scan {
    int file;
    size_t page_size, usable_size;
    uint32_t page_count;
    bool *seen;            /* by page number, from 1: it is free, or has been found in a tree */
    struct buffer pending; /* the numbers of pages that are found and not yet read */
    bool lost_page;        /* a tree led to something that is no page of a tree */
    uint8_t *page, *overflow;
    struct buffer payload;
    bool (*on_row)(void *context, const struct salvaged_row *row);
    void *context;
};

static uint64_t read_big_endian(struct reader *reader, size_t size)
{
    uint64_t value = 0;
    while (size--)
        value = value << 8 | reader_u8(reader);
    return value;
}

static uint32_t number_at(const uint8_t *bytes, size_t size)
{
    struct reader reader = reader_of(bytes, size);
    return (uint32_t)read_big_endian(&reader, size);
}

/* Seven bits a byte while the top bit is set, and all eight of a ninth. */
static uint64_t read_varint(struct reader *reader)
{
    uint64_t value = 0;
    for (int i = 0; i < 8; i++) {
        uint8_t byte = reader_u8(reader);
        value = value << 7 | (byte & 0x7F);
        if (byte < 0x80)
            return value;
    }
    return value << 8 | reader_u8(reader);
}

static bool has_page(const struct scan *scan, uint32_t number)
{
    return number >= FIRST_ROOT && number <= scan->page_count;
}

/* What cannot be read is zeros. */
static void read_page(const struct scan *scan, uint32_t number, uint8_t *page)
{
    ssize_t size = 0;
    if (has_page(scan, number))
        size =
            pread(scan->file, page, scan->page_size, (off_t)(number - 1) * (off_t)scan->page_size);
    size_t filled = size < 0 ? 0 : (size_t)size;
    memset(page + filled, 0, scan->page_size - filled);
}

/* ---- Rows ---- */

static bool decode_column(uint64_t type, struct reader *body, struct salvaged_row *row, size_t i)
{
    static const uint8_t integer_sizes[] = {[1] = 1, 2, 3, 4, 6, 8};
    if (type == 0) {
        row->types[i] = 'n';
    } else if (type < COUNT_OF(integer_sizes)) {
        uint64_t sign = 1ULL << (8 * integer_sizes[type] - 1);
        row->types[i] = 'i';
        row->integers[i] = (int64_t)((read_big_endian(body, integer_sizes[type]) ^ sign) - sign);
    } else if (type == 8 || type == 9) {
        row->types[i] = 'i';
        row->integers[i] = type == 9;
    } else if (type >= 12) {
        size_t size = (type - 12) / 2;
        row->types[i] = type % 2 ? 't' : 'b';
        row->bytes[i] = reader_of(reader_bytes(body, size), size);
    }
    return row->types[i] && !body->overrun;
}

/* A record is the size of its head, a type for each column, and then their values. */
static bool decode_row(struct reader body, struct salvaged_row *row)
{
    struct reader start = body;
    uint64_t head_size = read_varint(&start);
    if (!reader_bytes(&body, head_size))
        return false;
    struct reader types = reader_of(body.at - head_size, head_size);
    read_varint(&types);
    *row = (struct salvaged_row){0};
    for (size_t i = 0; types.left && !types.overrun; i++)
        if (i == SALVAGE_COLUMNS_MAX || !decode_column(read_varint(&types), &body, row, i))
            return false;
    return !types.overrun && !body.left;
}

/* How much of a record is in its cell. The rest is in a chain of overflow pages. */
static size_t local_size(const struct scan *scan, enum page_type type, size_t size)
{
    size_t usable = scan->usable_size;
    size_t most = type == TABLE_LEAF ? usable - 35 : (usable - 12) * 64 / 255 - 23;
    size_t least = (usable - 12) * 32 / 255 - 23;
    if (size <= most)
        return size;
    size_t remainder = least + (size - least) % (usable - 4);
    return remainder <= most ? remainder : least;
}

static bool read_row(struct scan *scan, enum page_type type, struct reader cell,
                     struct salvaged_row *row)
{
    uint64_t size = read_varint(&cell);
    if (type == TABLE_LEAF)
        read_varint(&cell); /* the rowid */
    if (!size || size > ROW_SIZE_MAX)
        return false;
    size_t local = local_size(scan, type, size);
    const uint8_t *bytes = reader_bytes(&cell, local);
    uint32_t next = local < size ? (uint32_t)read_big_endian(&cell, 4) : 0;
    if (cell.overrun)
        return false;
    scan->payload.size = 0;
    buffer_put(&scan->payload, bytes, local);
    while (scan->payload.size < size) {
        read_page(scan, next, scan->overflow);
        next = number_at(scan->overflow, 4);
        buffer_put(&scan->payload, scan->overflow + 4,
                   MIN(scan->usable_size - 4, size - scan->payload.size));
    }
    return decode_row(buffer_reader(&scan->payload), row);
}

/* ---- Trees ---- */

static void find_page(struct scan *scan, uint32_t number)
{
    if (!has_page(scan, number) || scan->seen[number]) {
        scan->lost_page = true;
        return;
    }
    scan->seen[number] = true;
    buffer_put(&scan->pending, &number, sizeof number);
}

static bool read_tree_page(struct scan *scan, uint32_t number)
{
    const uint8_t *page = scan->page;
    read_page(scan, number, scan->page);
    enum page_type type = page[0];
    bool is_inner = type == INDEX_INNER || type == TABLE_INNER;
    size_t head_size = is_inner ? 12 : 8, cells = number_at(page + 3, 2);
    if ((!is_inner && type != INDEX_LEAF && type != TABLE_LEAF) ||
        head_size + 2 * cells > scan->usable_size) {
        scan->lost_page = true;
        return true;
    }
    if (is_inner)
        find_page(scan, number_at(page + 8, 4));
    for (size_t i = 0; i < cells; i++) {
        struct reader cell = reader_of(page, scan->usable_size);
        reader_bytes(&cell, number_at(page + head_size + 2 * i, 2));
        if (is_inner)
            find_page(scan, (uint32_t)read_big_endian(&cell, 4));
        struct salvaged_row row;
        if (type != TABLE_INNER && read_row(scan, type, cell, &row) &&
            !scan->on_row(scan->context, &row))
            return false;
    }
    return true;
}

/* Reads the trees whose roots are the pages from first to last, but for pages that are seen. */
static bool read_trees(struct scan *scan, uint32_t first, uint32_t last)
{
    for (uint32_t root = first; root <= last; root++) {
        find_page(scan, root);
        while (scan->pending.size) {
            scan->pending.size -= sizeof root;
            uint32_t number;
            memcpy(&number, scan->pending.data + scan->pending.size, sizeof number);
            if (!read_tree_page(scan, number))
                return false;
        }
    }
    return true;
}

/* Reads the trees that were made later. Only the schema, which follows the header in the first
 * page, says where their roots are. */
static bool read_later_trees(struct scan *scan)
{
    uint8_t *first = must_alloc(scan->page_size);
    const uint8_t *head = first + HEADER_SIZE;
    bool is_whole = pread(scan->file, first, scan->page_size, 0) == (ssize_t)scan->page_size &&
                    head[0] == TABLE_LEAF;
    size_t cells = number_at(head + 3, 2);
    is_whole &= cells && HEADER_SIZE + 8 + 2 * cells <= scan->usable_size;
    bool good = true;
    for (size_t i = 0; good && is_whole && i < cells; i++) {
        struct reader cell = reader_of(first, scan->usable_size);
        reader_bytes(&cell, number_at(head + 8 + 2 * i, 2));
        struct salvaged_row row;
        is_whole = read_row(scan, TABLE_LEAF, cell, &row) && row.types[SCHEMA_ROOT_COLUMN] == 'i';
        uint32_t root = is_whole ? (uint32_t)row.integers[SCHEMA_ROOT_COLUMN] : 0;
        is_whole = has_page(scan, root);
        if (is_whole && root > LAST_ROOT)
            good = read_trees(scan, root, root);
    }
    scan->lost_page |= !is_whole;
    free(first);
    return good;
}

/* ---- Free pages, which may still hold rows that were deleted or replaced long ago ---- */

/* A trunk of the free list has the next trunk's number, a count, and that many free pages' numbers.
 * If the page looks so, this marks them and it as seen, and returns how many pages that is. */
static uint32_t mark_trunk(struct scan *scan, uint32_t number, uint32_t *next)
{
    if (!has_page(scan, number) || scan->seen[number])
        return 0;
    read_page(scan, number, scan->page);
    *next = number_at(scan->page, 4);
    size_t count = number_at(scan->page + 4, 4);
    if ((*next && !has_page(scan, *next)) || count > scan->usable_size / 4 - 2)
        return 0;
    for (size_t i = 0; i < count; i++)
        if (!has_page(scan, number_at(scan->page + 8 + 4 * i, 4)))
            return 0;
    for (size_t i = 0; i < count; i++)
        scan->seen[number_at(scan->page + 8 + 4 * i, 4)] = true;
    scan->seen[number] = true;
    return (uint32_t)count + 1;
}

/* Returns false if some free pages are known to be missed. Without a header, the trunks of the free
 * list are recognised by their contents. */
static bool mark_free_pages(struct scan *scan, const uint8_t *header)
{
    uint32_t next = 0, total = 0;
    if (!header) {
        for (uint32_t number = FIRST_ROOT; number <= scan->page_count; number++)
            mark_trunk(scan, number, &next);
        return true;
    }
    next = number_at(header + AT_FIRST_TRUNK, 4);
    for (uint32_t count; (count = mark_trunk(scan, next, &next));)
        total += count;
    return total == number_at(header + AT_FREE_PAGES, 4);
}

/* ---- The file ---- */

static size_t page_size_in(const uint8_t *header)
{
    size_t size = number_at(header + AT_PAGE_SIZE, 2);
    return size == 1 ? 65536 : size;
}

static bool read_header(int file, uint8_t header[HEADER_SIZE])
{
    static const char magic[] = "SQLite format 3";
    if (pread(file, header, HEADER_SIZE, 0) != HEADER_SIZE ||
        memcmp(header, magic, sizeof magic) != 0)
        return false;
    size_t size = page_size_in(header);
    return size >= 512 && !(size & (size - 1));
}

struct salvage_header salvage_read_header(int file)
{
    uint8_t header[HEADER_SIZE];
    if (!read_header(file, header))
        return (struct salvage_header){0};
    return (struct salvage_header){true, number_at(header + AT_APPLICATION_ID, 4),
                                   number_at(header + AT_USER_VERSION, 4)};
}

bool salvage_rows(int file, bool (*on_row)(void *context, const struct salvaged_row *row),
                  void *context)
{
    uint8_t header[HEADER_SIZE];
    bool has_header = read_header(file, header);
    struct scan scan = {.file = file, .on_row = on_row, .context = context};
    scan.page_size = has_header ? page_size_in(header) : DEFAULT_PAGE_SIZE;
    scan.usable_size = scan.page_size - (has_header ? header[AT_RESERVED_BYTES] : 0);
    size_t length = (size_t)MAX(lseek(file, 0, SEEK_END), 0);
    scan.page_count = (uint32_t)MIN((length + scan.page_size - 1) / scan.page_size, INT32_MAX);
    scan.seen = must_alloc((size_t)scan.page_count + 1);
    scan.page = must_alloc(scan.page_size);
    scan.overflow = must_alloc(scan.page_size);

    /* The pages below a lost one are those that are in no tree and are not free. */
    bool good = read_trees(&scan, FIRST_ROOT, LAST_ROOT) && read_later_trees(&scan);
    if (good && scan.lost_page && mark_free_pages(&scan, has_header ? header : NULL))
        good = read_trees(&scan, FIRST_ROOT, scan.page_count);

    free(scan.seen);
    free(scan.page);
    free(scan.overflow);
    buffer_finish(&scan.pending);
    buffer_finish(&scan.payload);
    return good;
}
