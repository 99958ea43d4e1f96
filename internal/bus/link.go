package bus

import (
	"context"
	"net"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
)

const (
	dialTimeout     = 3 * time.Second
	refreshInterval = 100 * time.Millisecond
)

// link owns the sockets. Left to itself, kafka-go keeps a socket until its long
// poll ends, and keeps using a leader that is gone until its next timed refresh.
type link struct {
	transport *kafka.Transport
	dialer    *kafka.Dialer

	mu        sync.Mutex
	sockets   map[*socket]struct{} // nil once closed
	refreshed time.Time
}

func newLink(clientID string) *link {
	l := &link{sockets: map[*socket]struct{}{}}
	l.transport = &kafka.Transport{Dial: l.dial, ClientID: clientID, DialTimeout: dialTimeout, MetadataTTL: requestTimeout}
	l.dialer = &kafka.Dialer{DialFunc: l.dial, ClientID: clientID, Timeout: dialTimeout}
	return l
}

func (l *link) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.sockets == nil {
		conn.Close()
		return nil, ErrClosed
	}
	s := &socket{Conn: conn, link: l}
	l.sockets[s] = struct{}{}
	return s, nil
}

// refresh makes the next request learn the cluster's layout anew, on new sockets.
func (l *link) refresh() {
	l.mu.Lock()
	due := time.Since(l.refreshed) >= refreshInterval
	if due {
		l.refreshed = time.Now()
	}
	l.mu.Unlock()
	if due {
		l.transport.CloseIdleConnections()
	}
}

func (l *link) close() {
	l.mu.Lock()
	sockets := l.sockets
	l.sockets = nil
	l.mu.Unlock()
	for s := range sockets {
		s.Conn.Close()
	}
	l.transport.CloseIdleConnections()
}

type socket struct {
	net.Conn
	link *link
}

func (s *socket) Close() error {
	s.link.mu.Lock()
	delete(s.link.sockets, s)
	s.link.mu.Unlock()
	return s.Conn.Close()
}
