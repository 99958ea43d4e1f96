package sim

import (
	"context"
	"io"
	"net"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

// writeTimeout is how long a client may hold up the others before it is dropped.
const writeTimeout = time.Second

// Station is a ground station's two ports.
type Station struct{ Downlink, Uplink net.Listener }

// Listen opens a station's ports.
func Listen(downlink, uplink string) (station Station, err error) {
	if station.Downlink, err = net.Listen("tcp", downlink); err != nil {
		return Station{}, err
	}
	if station.Uplink, err = net.Listen("tcp", uplink); err != nil {
		_ = station.Downlink.Close()
		return Station{}, err
	}
	return station, nil
}

// Close closes the ports.
func (s Station) Close() {
	_ = s.Downlink.Close()
	_ = s.Uplink.Close()
}

// Serve sends the downlink in real time to whoever connects, and radiates the
// CLTUs that come to the uplink, until ctx ends. It closes the ports. As in a
// real pass, what arrives while nobody is connected is lost.
func (s Station) Serve(ctx context.Context, options Options) error {
	defer s.Close()
	down, err := newDownlink(options)
	if err != nil {
		return err
	}
	up, err := newUplink(down.spacecraft, options)
	if err != nil {
		return err
	}
	p := &pass{down: down, up: up, joining: make(chan net.Conn), cltus: make(chan tc.CLTU)}
	group, ctx := errgroup.WithContext(ctx)
	context.AfterFunc(ctx, s.Close)
	group.Go(func() error { return accept(ctx, s.Downlink, func(conn net.Conn) { p.join(ctx, conn) }) })
	group.Go(func() error {
		return accept(ctx, s.Uplink, func(conn net.Conn) {
			group.Go(func() error { p.radiate(ctx, conn); return nil })
		})
	})
	group.Go(func() error { return p.run(ctx, options.Interval) })
	return group.Wait()
}

func accept(ctx context.Context, listener net.Listener, take func(net.Conn)) error {
	for {
		conn, err := listener.Accept()
		if err != nil {
			if ctx.Err() != nil {
				err = nil
			}
			return err
		}
		take(conn)
	}
}

// pass is a spacecraft in view of the station. Only run touches the spacecraft.
type pass struct {
	down    *downlink
	up      *uplink
	joining chan net.Conn
	cltus   chan tc.CLTU
}

func (p *pass) join(ctx context.Context, client net.Conn) {
	select {
	case p.joining <- client:
	case <-ctx.Done():
		_ = client.Close()
	}
}

// radiate passes on a connection's CLTUs until it ends, however it does.
func (p *pass) radiate(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	receiver := tc.NewReceiver(uplinkCoding, func(cltu tc.CLTU) {
		select {
		case p.cltus <- cltu:
		case <-ctx.Done():
		}
	})
	_, _ = io.Copy(receiver, conn)
	receiver.Flush()
}

func (p *pass) run(ctx context.Context, interval time.Duration) error {
	var clients []net.Conn
	defer func() {
		for _, client := range clients {
			_ = client.Close()
		}
	}()
	// Counting from the start keeps the spacecraft's clock true after a stall.
	due := time.Now()
	for {
		select {
		case <-ctx.Done():
			return nil
		case client := <-p.joining:
			clients = append(clients, client)
		case cltu := <-p.cltus:
			p.up.receive(cltu)
			if p.up.farm != nil {
				// A real downlink never pauses, so the report would not wait for the next packet.
				p.report()
				p.down.radio.Idle()
			}
		case <-time.After(time.Until(due)):
			due = due.Add(interval)
			p.report()
			if err := p.down.sendPacket(); err != nil {
				return err
			}
			if len(clients) > 0 {
				if err := p.up.entity.transmit(p.down); err != nil {
					return err
				}
			}
			p.down.radio.Flush()
			p.down.radio.Idle()
		}
		if cadus := p.down.take(); len(cadus) > 0 {
			clients = slices.DeleteFunc(clients, func(client net.Conn) bool { return !deliver(client, cadus) })
		}
	}
}

// report puts the CLCW in the frames to come.
func (p *pass) report() {
	if p.up.farm != nil {
		p.up.farm.CLCW().Append(p.down.radio.OCF[:0])
	}
}

// deliver closes the connection if it fails.
func deliver(client net.Conn, data []byte) bool {
	_ = client.SetWriteDeadline(time.Now().Add(writeTimeout))
	_, err := client.Write(data)
	if err != nil {
		_ = client.Close()
	}
	return err == nil
}
