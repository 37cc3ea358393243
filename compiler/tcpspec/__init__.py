"""The compiler and tools of tcpspec. The command line is the public interface."""
