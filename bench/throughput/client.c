/* The one client, on kernel TCP. Usage: client receive|send|round-trips|connections SECONDS
 * Modes are named from the server's side. Prints bytes, round trips or connections a second. */
#include <arpa/inet.h>
#include <errno.h>
#include <linux/sockios.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#define SERVER "192.0.2.2"
enum { ECHO_PORT = 7, DISCARD_PORT = 9, SOURCE_PORT = 19, MESSAGE = 64, SETUP_SECONDS = 10 };

static char buffer[256 * 1024];
static volatile sig_atomic_t expired;
static double duration, started;

static void fail(const char *why) {
    fprintf(stderr, "%s\n", why);
    exit(1);
}

/* The end of the run interrupts a system call; any other failure spoils the run. */
static long checked(long result, const char *call) {
    if (result < 0 && errno != EINTR) {
        perror(call);
        exit(1);
    }
    return result;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static void on_alarm(int number) {
    (void)number;
    expired = 1;
}

/* The alarm repeats, in case the first one comes just before a blocking call. */
static void start_clock(double seconds) {
    struct itimerval timer = {{0, 10000}, {(long)seconds, (long)(seconds * 1e6) % 1000000}};
    checked(setitimer(ITIMER_REAL, &timer, NULL), "setitimer");
    expired = 0;
    started = now();
}

/* Returns -1 if time ran out first. */
static int dial(int port) {
    struct sockaddr_in server = {AF_INET, htons(port), {inet_addr(SERVER)}, {0}};
    int on = 1, fd = checked(socket(AF_INET, SOCK_STREAM, 0), "socket");
    checked(setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on), "setsockopt");
    /* Not the machine's default: with BBR and its pacing, lwIP receives half as fast. */
    checked(setsockopt(fd, IPPROTO_TCP, TCP_CONGESTION, "cubic", 5), "choosing CUBIC");
    return checked(connect(fd, (struct sockaddr *)&server, sizeof server), "connect") ? -1 : fd;
}

/* Returns 0 if time ran out first. */
static long take(int fd, char *into, size_t size) {
    long got = checked(read(fd, into, size), "read");
    if (got == 0) fail("the server closed the connection early");
    return got < 0 ? 0 : got;
}

/* One round trip of a message that differs from the last. Returns 0 if time ran out first. */
static int exchange(int fd) {
    static unsigned char serial;
    char message[MESSAGE], reply[MESSAGE];
    memset(message, ++serial, MESSAGE);
    if (checked(write(fd, message, MESSAGE), "write") < MESSAGE) return 0;
    for (long have = 0; have < MESSAGE;) {
        have += take(fd, reply + have, MESSAGE - have);
        if (expired) return 0;
    }
    if (memcmp(message, reply, MESSAGE)) fail("the echo differs from the message");
    return 1;
}

/* Keeps address resolution and the handshake, which may lose a packet, out of the timed part. */
static int set_up(int port) {
    start_clock(SETUP_SECONDS);
    int fd = dial(port);
    if (fd < 0) fail("the server did not accept a connection");
    if (port == SOURCE_PORT && !take(fd, buffer, 1)) fail("the server sent nothing");
    if (port == ECHO_PORT && !exchange(fd)) fail("the server echoed nothing");
    start_clock(duration);
    return fd;
}

/* Counts only what the server acknowledged, not what waits in our socket. */
static long server_receives(void) {
    int fd = set_up(DISCARD_PORT), unacknowledged;
    long written = 0;
    while (!expired) {
        long count = checked(write(fd, buffer, sizeof buffer), "write");
        if (count > 0) written += count;
    }
    checked(ioctl(fd, SIOCOUTQ, &unacknowledged), "ioctl");
    return written - unacknowledged;
}

static long server_sends(void) {
    int fd = set_up(SOURCE_PORT);
    long bytes = 0;
    while (!expired) bytes += take(fd, buffer, sizeof buffer);
    return bytes;
}

static long round_trips(void) {
    int fd = set_up(ECHO_PORT);
    long count = 0;
    while (!expired) count += exchange(fd);
    return count;
}

/* A connection counts once it has opened, echoed a message and closed in both directions. */
static long connections(void) {
    close(set_up(ECHO_PORT));
    long count = 0;
    while (!expired) {
        int fd = dial(ECHO_PORT);
        if (fd < 0 || !exchange(fd)) break;
        checked(shutdown(fd, SHUT_WR), "shutdown");
        long extra = checked(read(fd, buffer, 1), "read");
        if (extra > 0) fail("the server echoed more than it was sent");
        count += extra == 0;
        close(fd);
    }
    return count;
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        long (*run)(void);
    } modes[] = {{"receive", server_receives},
                 {"send", server_sends},
                 {"round-trips", round_trips},
                 {"connections", connections}};

    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL);
    signal(SIGPIPE, SIG_IGN);
    /* Not zeros, which a checksum by big-number division would get through too fast. */
    for (size_t i = 0; i < sizeof buffer; i++) buffer[i] = (char)i;
    duration = argc == 3 ? atof(argv[2]) : 0;
    for (size_t i = 0; duration >= 0.001 && i < sizeof modes / sizeof *modes; i++) {
        if (strcmp(argv[1], modes[i].name)) continue;
        long count = modes[i].run();
        printf("%f\n", count / (now() - started));
        return 0;
    }
    fail("usage: client receive|send|round-trips|connections SECONDS");
}
