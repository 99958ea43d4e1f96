package uplink

import (
	"errors"
	"net"
	"time"

	"golang.org/x/sys/unix"
)

// limitUnacknowledged ends a connection whose bytes go unanswered. TCP would
// otherwise deliver a command many minutes late, when a broken network returns.
func limitUnacknowledged(conn *net.TCPConn, limit time.Duration) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var refusal error
	err = raw.Control(func(fd uintptr) {
		refusal = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(limit.Milliseconds()))
	})
	if errors.Is(refusal, unix.ENOPROTOOPT) { // an emulated kernel may lack the option
		return err
	}
	return errors.Join(err, refusal)
}
