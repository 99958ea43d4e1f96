package sim

import (
	"context"
	"net"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

// writeTimeout is how long a client may hold up the others before it is dropped.
const writeTimeout = time.Second

// Serve is a ground station: it sends the downlink in real time to whoever
// connects to listener, until ctx ends. It closes the listener. As in a real
// pass, what arrives while nobody is connected is lost.
func Serve(ctx context.Context, listener net.Listener, options Options) error {
	defer listener.Close()
	d, err := newDownlink(options)
	if err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	arrivals := make(chan net.Conn)
	group.Go(func() error { return accept(ctx, listener, arrivals) })
	group.Go(func() error { return broadcast(ctx, d, options.Interval, arrivals) })
	return group.Wait()
}

func accept(ctx context.Context, listener net.Listener, arrivals chan<- net.Conn) error {
	for {
		conn, err := listener.Accept()
		if err != nil {
			if ctx.Err() != nil {
				err = nil
			}
			return err
		}
		select {
		case arrivals <- conn:
		case <-ctx.Done():
			return conn.Close()
		}
	}
}

func broadcast(ctx context.Context, d *downlink, interval time.Duration, arrivals <-chan net.Conn) error {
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
		case client := <-arrivals:
			clients = append(clients, client)
		case <-time.After(time.Until(due)):
			due = due.Add(interval)
			if err := d.sendPacket(); err != nil {
				return err
			}
			d.radio.Flush()
			d.radio.Idle()
			cadus := d.take()
			clients = slices.DeleteFunc(clients, func(client net.Conn) bool { return !deliver(client, cadus) })
		}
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
