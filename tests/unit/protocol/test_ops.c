#include "ops.h"
#include "ports.h"

#include "hex.h"

static const uint8_t data[] = {0xAA, 0xBB};

static const uint8_t keys[] = {0x01, 0x8A}, empty_map[7];

static const struct {
    struct op op;
    const char *bytes;
} examples[] = {
    {{OP_OUT, .port = 0x30, .value = 2}, "01 30 02"},
    {{OP_OUTS, .port = 0x21, .size = 2, .bytes = data}, "02 21 02 00 AA BB"},
    {{OP_IN, .port = 0x31}, "03 31"},
    {{OP_STORE, .address = 0x010203, .size = 2, .bytes = data}, "04 03 02 01 00 02 00 00 00 AA BB"},
    {{OP_FILL, .address = 80, .size = 1920, .value = 0x20}, "05 50 00 00 00 80 07 00 00 20"},
    {{OP_LOAD, .address = 0x104FFF, .size = 1}, "06 FF 4F 10 00 01 00 00 00"},
    {{OP_RUN, .until = UNTIL_TIME, .stop = 9, .n = 0x8000000000000102},
     "07 03 09 02 01 00 00 00 00 00 80"},
    {{OP_PEN, .x = 300, .y = 40}, "08 2C 01 28 00"},
    {{.code = OP_POWER}, "09"},
    {{OP_FIT, .value = FIT_8085}, "0A 03"},
    {{OP_START, .flag = true, .address = 0xF800}, "0B 01 00 F8"},
    {{OP_KEY, .flag = true, .value = 0x92}, "0C 01 92"},
    {{OP_TYPE, .size = 2, .bytes = keys}, "0D 02 00 01 8A"},
    {{.code = OP_TRAP}, "0E"},
    {{OP_SOURCE, .size = sizeof empty_map, .bytes = empty_map},
     "0F 07 00 00 00 00 00 00 00 00 00 00"},
    {{OP_RUN, .until = UNTIL_KEY, .n = 0x50000}, "07 16 00 00 00 05 00 00 00 00 00"},
};

static void each_operation_has_its_bytes(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        struct hex bytes = hex(examples[i].bytes);
        struct reader list = reader_of(bytes.data, bytes.size);
        struct buffer encoded = {0}, again = {0};
        struct fault fault;
        struct op op;
        op_encode(&encoded, &examples[i].op);
        assert_bytes(&encoded, examples[i].bytes);
        assert_true(op_decode(&list, &op, &fault));
        assert_int_equal(list.left, 0);
        op_encode(&again, &op);
        assert_bytes(&again, examples[i].bytes);
        buffer_finish(&encoded);
        buffer_finish(&again);
    }
}

static void assert_list_refused(const void *list, size_t size, enum fault_code code, unsigned index)
{
    struct fault fault;
    assert_false(ops_measure(reader_of(list, size), &(struct ops_totals){0}, &fault));
    assert_int_equal(fault.code, code);
    assert_int_equal(fault.where, index);
}

static void a_cut_operation_is_malformed(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        struct hex bytes = hex(examples[i].bytes);
        for (size_t size = 1; size < bytes.size; size++)
            assert_list_refused(bytes.data, size, FAULT_MALFORMED, 0);
    }
}

static void a_bad_operation_is_named_by_its_index(void **state)
{
    (void)state;
    static const struct {
        const char *list;
        enum fault_code code;
    } cases[] = {
        {"09 00", FAULT_MALFORMED},
        {"09 0A", FAULT_MALFORMED},
        {"09 10", FAULT_MALFORMED},
        {"09 0A 00", FAULT_OUT_OF_RANGE},
        {"09 0A 05", FAULT_OUT_OF_RANGE},
        {"09 0C 01 00", FAULT_OUT_OF_RANGE},
        {"09 0C 00 8B", FAULT_OUT_OF_RANGE},
        {"09 0C 00 93", FAULT_OUT_OF_RANGE},
        {"09 0D 02 00 41 00", FAULT_OUT_OF_RANGE},
        {"09 0D 01 00 90", FAULT_OUT_OF_RANGE},
        {"09 0F 01 00 00 00 00", FAULT_MALFORMED},
        {"09 07 0F 00 00 00 00 00 00 00 00 00", FAULT_OUT_OF_RANGE},
        {"09 07 17 00 00 00 00 00 00 00 00 00", FAULT_OUT_OF_RANGE},
        {"09 07 18 00 01 01 01 00 00 00 00 00", FAULT_OUT_OF_RANGE},
        {"09 06 FF 4F 10 00 02 00 00 00", FAULT_OUT_OF_RANGE},
        {"09 05 FF FF FF FF 02 00 00 00 00", FAULT_OUT_OF_RANGE},
        {"09 07 05 00 00 00 00 00 00 00 00 00", FAULT_OUT_OF_RANGE},
        {"09 07 04 10 00 00 00 00 00 00 00 00", FAULT_OUT_OF_RANGE},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct hex bytes = hex(cases[i].list);
        assert_list_refused(bytes.data, bytes.size, cases[i].code, 1);
    }
}

static void assert_limit(enum op_code op_code, unsigned mebibytes, enum fault_code code)
{
    struct buffer list = {0};
    struct fault fault;
    for (unsigned i = 0; i < mebibytes; i++)
        op_encode(&list, &(struct op){op_code, .size = 1 << 20});
    assert_true(ops_measure(reader_of(list.data, list.size), &(struct ops_totals){0}, &fault));
    op_encode(&list, &(struct op){op_code, .size = 1});
    assert_list_refused(list.data, list.size, code, mebibytes);
    buffer_finish(&list);
}

static void a_request_has_limits(void **state)
{
    (void)state;
    assert_limit(OP_LOAD, 4, FAULT_TOO_LARGE);
    assert_limit(OP_FILL, 16, FAULT_LIMIT);
}

static void a_port_belongs_to_its_register(void **state)
{
    (void)state;
    static const uint8_t mapped[][2] = {
        {0x00, 0x01}, {0x08, 0x0A}, {0x10, 0x16}, {0x18, 0x1B}, {0x20, 0x29}, {0x30, 0x31},
        {0x34, 0x37}, {0x40, 0x45}, {0x48, 0x4B}, {0x50, 0x52}, {0x54, 0x58}, {0x60, 0x62},
        {0x64, 0x66}, {0x70, 0x71}, {0x74, 0x79}, {0x7C, 0x88},
    };
    for (unsigned number = 0; number < 256; number++) {
        bool wanted = false;
        for (size_t i = 0; i < COUNT_OF(mapped); i++)
            wanted |= number >= mapped[i][0] && number <= mapped[i][1];
        assert_int_equal(port_at((uint8_t)number) != NULL, wanted);
    }
    assert_string_equal(port_at(0x01)->name, "crtc.command");
    assert_string_equal(port_at(0x37)->name, "board.clock");
    assert_int_equal(port_at(0x34)->initial, 14318180);
    assert_string_equal(port_at(0x43)->name, "dma.address");
    assert_string_equal(port_at(0x44)->name, "dma.count");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_operation_has_its_bytes),
        cmocka_unit_test(a_cut_operation_is_malformed),
        cmocka_unit_test(a_bad_operation_is_named_by_its_index),
        cmocka_unit_test(a_request_has_limits),
        cmocka_unit_test(a_port_belongs_to_its_register),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
