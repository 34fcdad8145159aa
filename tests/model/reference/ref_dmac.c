#include "ref_dmac.h"

#include "rare.h"

enum {
    ADDRESS2 = 4,
    COUNT2,
    ADDRESS3,
    COUNT3,
    MODE
};
enum {
    EN2 = 0x04,
    TC_STOP = 0x40,
    AUTO_LOAD = 0x80
};

static void set_half(uint16_t *reg, bool high, uint8_t value)
{
    *reg = high ? *reg % 256 + value * 256 : *reg / 256 * 256 + value;
}

void ref_dmac_write(struct ref_dmac *dmac, int reg, uint8_t value)
{
    if (reg == MODE) {
        saw_if(dmac->high_next, RARE_DMAC_MODE_WRITE, 0);
        saw_if(dmac->update, RARE_DMAC_MODE_WRITE, 1 + value / AUTO_LOAD);
        dmac->mode = value;
        dmac->high_next = false;
        dmac->update &= value >= AUTO_LOAD;
        return;
    }
    set_half(&dmac->registers[reg], dmac->high_next, value);
    if ((dmac->mode & AUTO_LOAD) && (reg == ADDRESS2 || reg == COUNT2))
        set_half(&dmac->registers[reg + 2], dmac->high_next, value);
    dmac->high_next = !dmac->high_next;
}

uint8_t ref_dmac_read(struct ref_dmac *dmac, int reg)
{
    if (reg == MODE) {
        uint8_t status = dmac->update << 4 | dmac->tc2 << 2;
        saw(RARE_DMAC_STATUS, dmac->update * 2 + dmac->tc2);
        dmac->tc2 = false;
        return status;
    }
    saw(RARE_DMAC_READ, reg * 2 + dmac->high_next);
    uint8_t value = dmac->high_next ? dmac->registers[reg] / 256 : dmac->registers[reg] % 256;
    dmac->high_next = !dmac->high_next;
    return value;
}

bool ref_dmac_serves_crtc(const struct ref_dmac *dmac)
{
    return dmac->mode & EN2;
}

uint16_t ref_dmac_cycle(struct ref_dmac *dmac)
{
    uint16_t *reg = dmac->registers;
    if (dmac->update) {
        reg[ADDRESS2] = reg[ADDRESS3];
        reg[COUNT2] = reg[COUNT3];
        dmac->update = false;
    }
    saw_if(reg[ADDRESS2] == 0xFFFF, RARE_DMAC_WRAP, 0);
    if (reg[COUNT2] % 0x4000) {
        reg[COUNT2]--;
        return reg[ADDRESS2]++;
    }
    saw(RARE_DMAC_TC, dmac->mode / TC_STOP);
    reg[COUNT2] += 0x3FFF;
    dmac->tc2 = true;
    if (dmac->mode & AUTO_LOAD)
        dmac->update = true;
    else if (dmac->mode & TC_STOP)
        dmac->mode -= EN2;
    return reg[ADDRESS2]++;
}
