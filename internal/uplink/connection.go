package uplink

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	firstRetry, lastRetry = 50 * time.Millisecond, 2 * time.Second
	// peerTimeout is how long a station may leave a connection or bytes unanswered.
	peerTimeout = 5 * time.Second
)

var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 2 * time.Second, Interval: time.Second, Count: 3}

// keepConnected tries for ever. A server's port may still be held by the previous owner.
func (l *Link) keepConnected(ctx context.Context) {
	attempt := l.dial
	if l.settings.TCPServer != "" {
		attempt = l.listen
	}
	for wait := firstRetry; ; wait = min(2*wait, lastRetry) {
		began := time.Now()
		if err := attempt(ctx); err != nil {
			l.update(func() { l.status.Problem = err.Error() })
		} else if time.Since(began) > lastRetry {
			wait = firstRetry
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}

func (l *Link) update(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change()
	signal(l.changed)
}

func (l *Link) dial(ctx context.Context) error {
	network := "tcp"
	if l.settings.UDP != "" {
		network = "udp"
	}
	dialer := net.Dialer{Timeout: peerTimeout, KeepAliveConfig: keepAlive}
	conn, err := dialer.DialContext(ctx, network, cmp.Or(l.settings.UDP, l.settings.TCPClient))
	if err != nil {
		return err
	}
	if err := l.adopt(conn); err != nil {
		return err
	}
	l.watch(ctx, conn)
	return nil
}

func (l *Link) listen(ctx context.Context) error {
	listener, err := (&net.ListenConfig{KeepAliveConfig: keepAlive}).Listen(ctx, "tcp", l.settings.TCPServer)
	if err != nil {
		return err
	}
	var watchers sync.WaitGroup
	defer watchers.Wait()
	defer listener.Close()
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	l.update(func() { l.status.Address, l.status.Problem = listener.Addr().String(), "no station has connected" })
	for {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		if err := l.adopt(conn); err != nil {
			l.journal.event(pb.Severity_SEVERITY_WARNING, "uplink.refused", "a connection from "+conn.RemoteAddr().String()+" was refused: "+err.Error())
			continue
		}
		watchers.Go(func() { l.watch(ctx, conn) })
	}
}

// adopt closes a connection that it cannot use. The first station keeps the
// link, so that a stray connection cannot take its commands.
func (l *Link) adopt(conn net.Conn) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.conn != nil {
		return errors.Join(errors.New("a station is already connected"), conn.Close())
	}
	if tcp, ok := conn.(*net.TCPConn); ok {
		if err := limitUnacknowledged(tcp, peerTimeout); err != nil {
			return errors.Join(err, conn.Close())
		}
	}
	l.conn, l.status.Problem = conn, ""
	l.journal.event(pb.Severity_SEVERITY_INFO, "uplink.up", "the uplink is connected to "+conn.RemoteAddr().String())
	signal(l.changed)
	return nil
}

// watch reads and drops what the station sends, to learn at once when it goes.
func (l *Link) watch(ctx context.Context, conn net.Conn) {
	defer context.AfterFunc(ctx, func() { l.update(func() { l.disconnect(conn, context.Canceled) }) })()
	_, err := io.Copy(io.Discard, conn)
	l.update(func() { l.disconnect(conn, cmp.Or(err, errors.New("the station closed the connection"))) })
}

func (l *Link) disconnect(conn net.Conn, cause error) {
	if l.conn != conn {
		return
	}
	l.conn, l.status.Problem = nil, "it was closed"
	if !errors.Is(cause, context.Canceled) {
		if tcp, ok := conn.(*net.TCPConn); ok {
			_ = tcp.SetLinger(0) // what the kernel still holds must not go out later
		}
		l.status.Problem = cause.Error()
		l.journal.event(pb.Severity_SEVERITY_WARNING, "uplink.down", l.errDown().Error())
	}
	_ = conn.Close()
	signal(l.changed)
}
