package uplink

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/bus/bustest"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func says(err error, text string) error {
	if err == nil || !strings.Contains(err.Error(), text) {
		return fmt.Errorf("want %q, got %q", text, fmt.Sprint(err))
	}
	return nil
}

type bench struct {
	*Link
	t         *testing.T
	inhibited atomic.Bool
}

func start(t *testing.T, settings config.Uplink) *bench {
	t.Helper()
	b := &bench{t: t}
	var err error
	b.Link, err = New(&settings, Options{Spacecraft: "sat", Bus: bustest.New(t), Log: slog.New(slog.DiscardHandler), Guard: func() error {
		if b.inhibited.Load() {
			return errors.New("inhibited")
		}
		return nil
	}})
	must(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- b.Run(ctx) }()
	t.Cleanup(func() { cancel(); must(t, <-done) })
	return b
}

func (b *bench) send(r Request) (*Transmission, error) {
	b.t.Helper()
	testkit.Eventually(b.t, func() error { return b.Ready(r) })
	transmission, err := b.Prepare(r)
	must(b.t, err)
	return transmission, b.Send(transmission)
}

func (b *bench) deliver(station net.Conn, r Request) *Transmission {
	b.t.Helper()
	transmission, err := b.send(r)
	must(b.t, err)
	expectBytes(b.t, station, transmission.Bytes())
	return transmission
}

func expectBytes(t *testing.T, station net.Conn, want []byte) {
	t.Helper()
	got := make([]byte, len(want))
	must(t, station.SetReadDeadline(time.Now().Add(time.Minute)))
	if _, err := io.ReadFull(station, got); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("the station got %x, %v; want %x", got, err, want)
	}
}

func listen(t *testing.T) (address string, accept func() net.Conn) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener.Addr().String(), func() net.Conn {
		conn, err := listener.Accept()
		must(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		return conn
	}
}

func TestWISELimits(t *testing.T) {
	wise := config.WISEUplink()
	got, err := Frame(&wise, Request{Packet: make([]byte, 7+994), VC: 2})
	must(t, err)
	// 1008 bytes are 144 codeblocks. The header says bypass, spacecraft 163, channel 2, length 1007.
	text := fmt.Sprintf("%X", got.Bytes())
	if !strings.HasPrefix(text, "555555555555EB9020A30BEF00") || !strings.HasSuffix(text, "C5C5C5C5C5C5C579") || got.Codeblocks != 144 || len(got.Bytes()) != 146*8 {
		t.Errorf("%d codeblocks in %s", got.Codeblocks, text)
	}
	_, err = Frame(&wise, Request{Packet: make([]byte, 7+995)})
	must(t, says(err, "at most 1001"))
	_, err = Frame(&wise, Request{Packet: []byte{1}, VC: 3})
	must(t, says(err, "[0 1 2]"))
}

func TestClientGuardsReconnectsAndPublishes(t *testing.T) {
	settings := config.DefaultUplink()
	address, accept := listen(t)
	settings.TCPClient = address
	b, station := start(t, settings), accept()
	b.inhibited.Store(true)
	if _, err := b.send(Request{Packet: []byte("held")}); !errors.Is(err, ErrNotSent) {
		t.Fatalf("inhibited: %v", err)
	}
	b.inhibited.Store(false)
	first := b.deliver(station, Request{Packet: []byte("first")})
	must(t, says(b.Send(first), "sent before"))
	must(t, station.Close())
	station = accept()
	second := b.deliver(station, Request{Packet: []byte("second")})
	testkit.Eventually(t, func() error {
		if r := bustest.Read(t, b.options.Bus, bus.Uplink); len(r) != 2 || !bytes.Equal(r[1].Value, second.Bytes()) {
			return fmt.Errorf("published: %v", r)
		}
		return nil
	})
}

func TestServerKeepsItsFirstStation(t *testing.T) {
	settings := config.DefaultUplink()
	settings.TCPServer = "127.0.0.1:0"
	b := start(t, settings)
	testkit.Eventually(t, func() error { return says(b.Ready(Request{}), "no station") })
	early, err := b.Prepare(Request{Packet: []byte("early")})
	must(t, err)
	if err := b.Send(early); !errors.Is(err, ErrNotSent) {
		t.Fatalf("with no station: %v", err)
	}
	var stations [2]net.Conn
	for i := range stations {
		stations[i], err = net.Dial("tcp", b.Status().Address)
		must(t, err)
		defer stations[i].Close()
	}
	if data, _ := io.ReadAll(stations[1]); len(data) > 0 {
		t.Errorf("the second station got %x", data)
	}
	b.deliver(stations[0], Request{Packet: []byte("command")})
}

func TestBarePacketsOverUDPArePaced(t *testing.T) {
	station, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	defer station.Close()
	settings := config.DefaultUplink()
	settings.UDP, settings.Format, settings.BitRate = station.LocalAddr().String(), config.AsPacket, 800
	b, began := start(t, settings), time.Now()
	for range 3 {
		_, err := b.send(Request{Packet: []byte("0123456789")})
		must(t, err)
		expectBytes(t, station, []byte("0123456789"))
	}
	if took := time.Since(began); took < 200*time.Millisecond {
		t.Errorf("160 bits at 800 bit/s took %v", took)
	}
}

// startCOP1 returns a running channel whose next frame is 7, and a way to report to it.
func startCOP1(t *testing.T) (b *bench, station net.Conn, report func(age time.Duration, c tc.CLCW)) {
	t.Helper()
	settings, cop := config.DefaultUplink(), config.DefaultCOP1(0)
	address, accept := listen(t)
	cop.Timeout = time.Minute
	settings.TCPClient, settings.COP1, settings.SegmentHeader, settings.MaxFrame = address, &cop, true, 12
	b, station = start(t, settings), accept()
	report = func(age time.Duration, c tc.CLCW) {
		c.COP = 1
		must(t, b.receiveCLCWs(0, []bus.Record{{Key: bus.Key("sat", 0), Value: c.Append(nil), Header: bus.Header{Received: tai.Now() - tai.Time(age)}}}))
	}
	testkit.Eventually(t, func() error { return says(b.Ready(Request{}), "operator's directive") })
	report(time.Hour, tc.CLCW{Report: 3})
	must(t, says(b.Direct(api.COP1Directive{Action: "start"}), "no recent CLCW"))
	report(0, tc.CLCW{Report: 7})
	must(t, b.Direct(api.COP1Directive{Action: "start"}))
	report(0, tc.CLCW{Report: 7})
	return b, station, report
}

func TestCOP1RepeatsSegmentsAndAcknowledgesThePacket(t *testing.T) {
	b, station, report := startCOP1(t)
	sent := b.deliver(station, Request{ID: "a", Packet: []byte("2 frames")})
	report(0, tc.CLCW{Report: 8, Retransmit: true})
	expectBytes(t, station, sent.Units[1])
	report(time.Second, tc.CLCW{Report: 7}) // from a slower station
	if got := b.Outcomes(); got != nil {
		t.Fatalf("too early: %v", got)
	}
	report(0, tc.CLCW{Report: 9})
	if got := b.Outcomes(); len(got) != 1 || got[0] != (Outcome{ID: "a", Acknowledged: true, Repeated: true}) || b.Status().Retransmissions != 1 {
		t.Errorf("%v, %+v", got, b.Status())
	}
	must(t, says(b.Direct(api.COP1Directive{Action: "set-vr", Value: new(256)}), "from 0 to 255"))
	must(t, says(b.Direct(api.COP1Directive{Action: "set-vr", Value: new(0)}), "terminate it first"))
}

func TestCOP1RepeatsNothingThatIsInhibitedOrExpired(t *testing.T) {
	for cause, expires := range map[string]time.Time{"inhibited": {}, "expired": time.Now()} {
		b, station, report := startCOP1(t)
		b.deliver(station, Request{ID: "a", Packet: []byte{1}, Expires: expires})
		b.inhibited.Store(expires.IsZero())
		report(0, tc.CLCW{Report: 7, Retransmit: true})
		testkit.Eventually(t, func() error { return says(b.Ready(Request{}), cause) })
		if got := b.Outcomes(); len(got) != 1 || got[0].Acknowledged || b.Status().Writes != 1 {
			t.Errorf("%s: %v, %+v", cause, got, b.Status())
		}
		b.inhibited.Store(false)
		b.deliver(station, Request{Packet: []byte{2}, Bypass: true})
	}
}

func TestAFrameThatWasGivenUpAcknowledgesNoOther(t *testing.T) {
	for name, giveUp := range map[string]func(*bench, net.Conn){
		"a command":      func(b *bench, station net.Conn) { b.deliver(station, Request{ID: "a", Packet: []byte{1}}) },
		"an earlier run": func(b *bench, _ net.Conn) { b.Inherit() },
		"Set V(R)": func(b *bench, station net.Conn) {
			must(b.t, b.Direct(api.COP1Directive{Action: "terminate"}))
			must(b.t, b.Direct(api.COP1Directive{Action: "set-vr", Value: new(8)}))
			expectBytes(b.t, station, []byte{0xEB, 0x90})
		},
	} {
		t.Run(name, func(t *testing.T) {
			b, station, report := startCOP1(t)
			must(t, b.Direct(api.COP1Directive{Action: "set-timeout", Value: new(30_000)}))
			giveUp(b, station)
			must(t, b.Direct(api.COP1Directive{Action: "terminate"}))
			must(t, b.Direct(api.COP1Directive{Action: "start"}))
			report(0, tc.CLCW{Report: 7})
			must(t, says(b.Ready(Request{}), "no earlier frame"))
			report(0, tc.CLCW{Report: 8}) // it has arrived after all
			must(t, says(b.Ready(Request{}), "NN(R)"))
			must(t, b.Direct(api.COP1Directive{Action: "start"}))
			report(0, tc.CLCW{Report: 8})
			must(t, says(b.Ready(Request{}), "no earlier frame"))
			must(t, b.Direct(api.COP1Directive{Action: "set-timeout", Value: new(60_000)})) // so that the next CLCW counts
			report(-31*time.Second, tc.CLCW{Report: 8})
			must(t, b.Ready(Request{}))
		})
	}
}
