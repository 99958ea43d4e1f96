package ingest

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
)

func (b *broker) awaitContacts(t *testing.T, count int) (ended []api.Contact) {
	t.Helper()
	testkit.Eventually(t, func() error {
		return expect(b.count(api.ContactEnded) >= count, "fewer than %d contacts have ended", count)
	})
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, event := range b.events {
		if event.GetKind() == api.ContactEnded {
			ended = append(ended, api.Contact{})
			must(t, json.Unmarshal([]byte(event.GetDetails()["contact"]), &ended[len(ended)-1]))
		}
	}
	return ended
}

func TestEachContactCountsOnlyItsOwnLosses(t *testing.T) {
	t.Parallel()
	var units [][]byte
	transmitter, err := link.NewTransmitter(*wiseLink(), func(cadu []byte) { units = append(units, slices.Clone(cadu)) })
	must(t, err)
	for count := range 20 {
		must(t, transmitter.Send(10, packets(7, count, 1, 100)))
		transmitter.Flush()
	}
	for range 3 {
		transmitter.Idle()
	}
	units[1][500] ^= 0xFF
	clear(units[15][100:600])
	b := newBroker()
	contact := config.Contact{Silence: time.Hour, IdleFrames: 3}
	r := b.start(t, Config{Mission: mission(config.Link{Name: "ku", TCPServer: "127.0.0.1:0", Frames: wiseLink(), Contact: contact})})
	idle := slices.Concat(units[20:]...)
	r.send(t, 0, slices.Concat(units[:3]...), slices.Concat(units[5:8]...), idle)
	b.awaitContacts(t, 1)
	r.send(t, 0, slices.Concat(units[12:20]...), idle)

	contacts := b.awaitContacts(t, 2)
	for i, want := range []struct{ frames, missing, corrected, uncorrectable uint64 }{{6, 2, 1, 0}, {7, 1, 0, 1}} {
		c := contacts[i]
		if !slices.Equal(c.Channels, []api.ChannelFigure{{VC: 10, Frames: want.frames, Missing: want.missing}}) || c.DataFrames != want.frames ||
			c.CorrectedSymbols != want.corrected || c.Losses["uncorrectable_frames"] != want.uncorrectable || c.EndedBy != "idle" {
			t.Errorf("contact %d is %+v, want %+v", i, c, want)
		}
	}
}

func TestAContactsEndWaitsForItsRecords(t *testing.T) {
	t.Parallel()
	b := newBroker(bus.Packets)
	contact := config.Contact{Silence: 100 * time.Millisecond}
	r := b.start(t, Config{Mission: mission(config.Link{Name: "s", TCPServer: "127.0.0.1:0", Contact: contact})})
	r.send(t, 0, packets(7, 0, 5, 20))
	b.awaitEvents(t, contactStarted, spoolStarted)
	if b.count(api.ContactEnded) > 0 {
		t.Error("the end came before the packets")
	}
	b.comeBack()
	if c := b.awaitContacts(t, 1)[0]; c.EndedBy != "silence" || c.Packets != 5 || len(b.topic(bus.Packets)) != 5 {
		t.Errorf("the contact is %+v", c)
	}
}
