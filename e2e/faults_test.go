package e2e

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestBadBytesAreCountedAndStopNoLink(t *testing.T) {
	tcp, udp := freeAddress(t), freeAddress(t)
	s := up(t, counterMission(t, fmt.Sprintf("{name: stream, tcp_server: %q}, {name: datagrams, udp: %q}", tcp, udp)))
	unknown := reading(900, mild)
	unknown[1] = counterAPID + 1
	short := []byte{0, counterAPID, 0xC0, 0, 0, 0, 0x6E}
	noise, cut := bytes.Repeat([]byte{0xFF}, 37), reading(901, mild)[:11]

	send(t, "udp", udp, []byte{0, 1}, unknown, short, readings(0, 5))
	send(t, "tcp", tcp, slices.Concat(readings(5, 10), noise, readings(10, 15), cut))
	send(t, "tcp", tcp, readings(15, 20))
	s.ingest(slices.Concat(readings(20, 25), cut))

	testkit.Eventually(t, func() error { return s.hasCounts(0, 25) })
	testkit.Eventually(t, func() error {
		var list api.LinkList
		s.must(json.Unmarshal(s.fetch("http://"+s.listen+"/api/v1/links"), &list))
		var losses strings.Builder
		for _, link := range list.Links {
			for name := range link.Losses {
				fmt.Fprintln(&losses, link.Name, name)
			}
		}
		return contains(losses.String(), "datagrams runt", "stream noise", "stream cut", "upload cut")
	})
}

func TestBadRecordsAreRejectedWhole(t *testing.T) {
	s := up(t, "--db", counterDatabase(t))
	s.ingest(readings(0, 5), "--live")
	broker := s.serversInUse().kafka
	partition := tail[struct{ Partition int }](s, "packets", 1)[0].Partition

	for _, topic := range []string{"packets", "parameters"} {
		conn, err := kafka.DialLeader(t.Context(), "tcp", broker, s.prefix+"."+topic, partition)
		s.must(err)
		_, err = conn.WriteMessages(kafka.Message{Key: []byte("sat/100"), Value: []byte("not one of the " + topic)})
		s.must(errors.Join(err, conn.Close()))
	}
	s.ingest(readings(5, 10), "--live")

	s.must(s.hasCounts(0, 10))
	testkit.Eventually(t, func() error { return s.shows("COUNT", "9") })
	rejects, err := kafka.DialLeader(t.Context(), "tcp", broker, s.prefix+".rejects", partition)
	s.must(err)
	defer rejects.Close()
	s.must(rejects.SetDeadline(time.Now().Add(time.Minute)))
	for awaited := map[string]bool{"not one of the packets": true, "not one of the parameters": true}; len(awaited) > 0; {
		record, err := rejects.ReadMessage(1 << 20)
		if err != nil {
			t.Fatalf("still waiting for the rejects %v: %v", awaited, err)
		}
		if !slices.ContainsFunc(record.Headers, func(h kafka.Header) bool { return h.Key == "reason" && len(h.Value) > 0 }) {
			t.Errorf("the reject %q has no reason", record.Value)
		}
		delete(awaited, string(record.Value))
	}
}
