package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
	"time"
)

const (
	readSize = 128 << 10
	// udpBuffer is asked of the kernel, which may give less.
	udpBuffer = 8 << 20

	dialTimeout  = 5 * time.Second
	firstBackoff = 100 * time.Millisecond
	maxBackoff   = 2 * time.Second
	// lingering is how long a link still reads after a stop, to take in what
	// the kernel has already acknowledged to the peer.
	lingering = 250 * time.Millisecond
	// udpSilence is how long a UDP link stays up with no datagram.
	udpSilence = 30 * time.Second
)

// keepAlive finds a dead peer in about 20 s. We never write, so nothing else would.
func keepAlive() net.KeepAliveConfig {
	return net.KeepAliveConfig{Enable: true, Idle: 5 * time.Second, Interval: 5 * time.Second, Count: 3}
}

// pause reports false if ctx ends first.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

func (s *source) runClient(ctx context.Context) {
	dialer := net.Dialer{Timeout: dialTimeout, KeepAliveConfig: keepAlive()}
	for backoff := firstBackoff; ; backoff = min(2*backoff, maxBackoff) {
		conn, err := dialer.DialContext(ctx, "tcp", s.TCPClient)
		if err == nil && conn.LocalAddr().String() == conn.RemoteAddr().String() {
			// A local port that nobody listens on can connect to itself.
			_ = conn.Close()
			continue
		}
		if err == nil {
			before := s.lastData.Load()
			if err = s.readConnection(ctx, conn); s.lastData.Load() != before {
				backoff = firstBackoff
			}
		}
		if ctx.Err() != nil {
			return
		}
		s.setProblem(err)
		if !pause(ctx, backoff) {
			return
		}
	}
}

func (s *source) openServer() (func(context.Context), error) {
	listener, err := (&net.ListenConfig{KeepAliveConfig: keepAlive()}).Listen(context.Background(), "tcp", s.TCPServer)
	if err != nil {
		return nil, err
	}
	s.setAddress(listener.Addr())
	return func(ctx context.Context) {
		var connections sync.WaitGroup
		defer connections.Wait()
		defer listener.Close()
		// A peer that has connected may have sent everything already.
		context.AfterFunc(ctx, func() { _ = listener.(*net.TCPListener).SetDeadline(time.Now().Add(lingering)) })
		for {
			conn, err := listener.Accept()
			if err != nil && ctx.Err() != nil {
				return
			}
			if s.setProblem(err); err != nil {
				pause(ctx, firstBackoff)
				continue
			}
			connections.Go(func() {
				if err := s.readConnection(ctx, conn); err != nil && ctx.Err() == nil {
					s.events.raise(linkDown, err.Error)
				}
			})
		}
	}, nil
}

// readConnection returns why the connection ended, or nil if it was refused.
func (s *source) readConnection(ctx context.Context, conn net.Conn) error {
	defer conn.Close()
	peer := conn.RemoteAddr()
	session, err := s.acquire()
	if err != nil {
		s.events.raise(linkRefused, func() string { return fmt.Sprintf("%s is refused: %v", peer, err) })
		return nil
	}
	defer s.release(session)
	defer context.AfterFunc(ctx, func() { _ = conn.SetReadDeadline(time.Now().Add(lingering)) })()
	s.events.raise(linkUp, func() string { return fmt.Sprintf("connected to %s", peer) })
	buffer := make([]byte, readSize)
	for {
		n, err := conn.Read(buffer)
		session.receive(buffer[:n], false)
		if errors.Is(err, io.EOF) {
			return fmt.Errorf("%s closed the connection", peer)
		} else if err != nil {
			return err
		}
	}
}

func (s *source) openUDP() (func(context.Context), error) {
	listener, err := net.ListenPacket("udp", s.UDP)
	if err != nil {
		return nil, err
	}
	conn := listener.(*net.UDPConn)
	// Some systems refuse a size above their limit, where Linux cuts it down.
	for size := udpBuffer; size > readSize && conn.SetReadBuffer(size) != nil; {
		size /= 2
	}
	s.setAddress(conn.LocalAddr())
	return func(ctx context.Context) {
		defer conn.Close()
		context.AfterFunc(ctx, func() { time.AfterFunc(lingering, func() { _ = conn.Close() }) })
		buffer := make([]byte, readSize)
		for {
			err := s.readDatagrams(conn, buffer)
			switch {
			case errors.Is(err, net.ErrClosed):
				return
			case errors.Is(err, os.ErrDeadlineExceeded):
				s.events.raise(linkDown, func() string { return fmt.Sprintf("no datagram for %v", udpSilence) })
			default:
				s.setProblem(err)
				pause(ctx, firstBackoff)
			}
		}
	}, nil
}

// readDatagrams waits for a datagram, and goes on until there is a silence.
func (s *source) readDatagrams(conn *net.UDPConn, buffer []byte) error {
	_ = conn.SetReadDeadline(time.Time{})
	n, peer, err := conn.ReadFromUDPAddrPort(buffer)
	if err != nil {
		return err
	}
	session, err := s.acquire()
	if err != nil {
		return err
	}
	defer s.release(session)
	s.events.raise(linkUp, func() string { return fmt.Sprintf("datagrams are arriving from %s", peer) })
	// With markers, the sender may cut its stream into datagrams anywhere.
	whole := s.Stream == "" || s.FrameLength > 0
	if s.Frames != nil {
		whole = len(s.Frames.ASM) == 0
	}
	for err == nil {
		session.receive(buffer[:n], whole)
		_ = conn.SetReadDeadline(time.Now().Add(udpSilence))
		n, err = conn.Read(buffer)
	}
	return err
}
