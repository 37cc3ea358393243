/* The three services on lwIP's raw API, in one thread, on the TAP device tap0. */
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "lwip/etharp.h"
#include "lwip/init.h"
#include "lwip/tcp.h"
#include "lwip/timeouts.h"
#include "netif/ethernet.h"

#include <linux/if.h>
#include <linux/if_tun.h>

enum { ECHO_PORT = 7, DISCARD_PORT = 9, SOURCE_PORT = 19, MTU = 1500, FRAME = MTU + 14 };
enum { BATCH = 64 };

static int tap;
static char payload[0xFFFF];

static void require(int holds, const char *what) {
    if (holds) return;
    fprintf(stderr, "cannot %s\n", what);
    exit(1);
}

static err_t fill_send_buffer(void *arg, struct tcp_pcb *pcb, u16_t acknowledged) {
    u16_t room = tcp_sndbuf(pcb) / tcp_mss(pcb) * tcp_mss(pcb);
    if (room) tcp_write(pcb, payload, room, 0); /* If the queue is full, the next ACK retries. */
    return ERR_OK;
}

static err_t on_data(void *arg, struct tcp_pcb *pcb, struct pbuf *data, err_t error) {
    if (!data) {
        tcp_sent(pcb, NULL);
        return tcp_close(pcb);
    }
    if (pcb->local_port == ECHO_PORT)
        for (struct pbuf *part = data; part; part = part->next)
            require(!tcp_write(pcb, part->payload, part->len, TCP_WRITE_FLAG_COPY), "echo");
    tcp_recved(pcb, data->tot_len);
    pbuf_free(data);
    return ERR_OK;
}

static err_t on_accept(void *arg, struct tcp_pcb *pcb, err_t error) {
    require(error == ERR_OK, "accept");
    tcp_nagle_disable(pcb);
    tcp_recv(pcb, on_data);
    if (pcb->local_port != SOURCE_PORT) return ERR_OK;
    tcp_sent(pcb, fill_send_buffer);
    return fill_send_buffer(NULL, pcb, 0);
}

static void listen_on(u16_t port) {
    struct tcp_pcb *pcb = tcp_new();
    require(pcb && tcp_bind(pcb, IP4_ADDR_ANY, port) == ERR_OK, "bind");
    tcp_accept(tcp_listen(pcb), on_accept);
}

static err_t write_frame(struct netif *netif, struct pbuf *frame) {
    char spare[FRAME];
    void *bytes = pbuf_get_contiguous(frame, spare, sizeof spare, frame->tot_len, 0);
    return write(tap, bytes, frame->tot_len) < 0 ? ERR_IF : ERR_OK;
}

/* Returns 0 if no frame was waiting. */
static int read_frame(struct netif *netif) {
    struct pbuf *frame = pbuf_alloc(PBUF_RAW, FRAME, PBUF_RAM);
    require(frame != NULL, "allocate a frame");
    ssize_t size = read(tap, frame->payload, FRAME);
    if (size > 0) pbuf_realloc(frame, size);
    if (size <= 0 || netif->input(frame, netif) != ERR_OK) pbuf_free(frame);
    return size > 0;
}

static err_t open_tap(struct netif *netif) {
    struct ifreq request = {.ifr_name = "tap0", .ifr_flags = IFF_TAP | IFF_NO_PI};
    tap = open("/dev/net/tun", O_RDWR | O_NONBLOCK);
    require(tap >= 0 && ioctl(tap, TUNSETIFF, &request) == 0, "attach to tap0");
    netif->output = etharp_output;
    netif->linkoutput = write_frame;
    netif->mtu = MTU;
    netif->hwaddr_len = ETH_HWADDR_LEN;
    memcpy(netif->hwaddr, "\x02\0\0\0\0\x02", ETH_HWADDR_LEN);
    netif->flags = NETIF_FLAG_BROADCAST | NETIF_FLAG_ETHARP | NETIF_FLAG_LINK_UP;
    return ERR_OK;
}

int main(void) {
    static struct netif netif;
    ip4_addr_t address, mask, gateway;
    IP4_ADDR(&address, 192, 0, 2, 2);
    IP4_ADDR(&mask, 255, 255, 255, 128);
    IP4_ADDR(&gateway, 192, 0, 2, 1);
    for (size_t i = 0; i < sizeof payload; i++) payload[i] = (char)i;

    lwip_init();
    netif_add(&netif, &address, &mask, &gateway, NULL, open_tap, ethernet_input);
    netif_set_default(&netif);
    netif_set_up(&netif);
    listen_on(ECHO_PORT);
    listen_on(DISCARD_PORT);
    listen_on(SOURCE_PORT);
    puts("ready");
    fflush(stdout);

    struct pollfd watched[] = {{STDIN_FILENO, POLLIN, 0}, {tap, POLLIN, 0}};
    while (!watched[0].revents) {
        poll(watched, 2, (int)sys_timeouts_sleeptime());
        for (int count = 0; count < BATCH && read_frame(&netif); count++) continue;
        sys_check_timeouts();
    }
    return 0;
}
