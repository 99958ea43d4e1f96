package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/services/archive"
)

// startArchiveWithOnePacket serves a packet whose i-th field has the i-th name and the value i.
func startArchiveWithOnePacket(t *testing.T, names []string, packet string) (url string) {
	dict, values := &record.Dictionary{}, &record.Values{Time: tai.GPSEpoch}
	for i, name := range names {
		dict.Fields = append(dict.Fields, record.Field{Name: "/S/" + name, Raw: record.Unsigned, Value: record.Unsigned})
		values.Append(uint32(i), uint64(i), 0, 0)
	}
	env, version := servicetest.NewEnv(t), registry.NewVersion(&pb.Source{Format: pb.Format}, dict)
	servicetest.Activate(t, env, "sat", version)
	producer := env.Bus.NewProducer()
	defer producer.Close()
	for topic, value := range map[bus.Topic][]byte{bus.Packets: []byte(packet), bus.Parameters: new(record.Codec).Append(nil, dict, values)} {
		r := &bus.Record{Key: bus.Key("sat", 5), Value: value, Header: bus.Header{ID: bus.ID{Stream: 1}, Database: version.Name}}
		if err := producer.Send(t.Context(), topic, "sat", r); err != nil {
			t.Fatal(err)
		}
	}
	if err := producer.Flush(t.Context()); err != nil {
		t.Fatal(err)
	}
	s, err := archive.New(archive.Config{Dir: t.TempDir()}, env)
	if err != nil {
		t.Fatal(err)
	}
	url, _ = servicetest.Start(t, env, s)
	return url
}

func TestQuery(t *testing.T) {
	const packet = "\x00\x05\xc0\x00\x00\x00a"
	names := []string{"volts, main bus"}
	all := []string{"--parameter", names[0]}
	for i := range 9999 {
		names = append(names, fmt.Sprint("counter_", i+1))
		all = append(all, "--parameter", names[i+1])
	}
	url := startArchiveWithOnePacket(t, names, packet)
	for _, c := range []struct {
		args          []string
		status, lines int
		has           string
	}{
		{all, 0, 10001, `1980-01-06T00:00:00Z,"/S/volts, main bus",0,0,`},
		{[]string{"-p", "counter_1?", "counter_7", "--format", "jsonl"}, 0, 11, `"parameter":"/S/counter_19","raw":19,`},
		{[]string{"-p", "*", "--from", "1980-01-07"}, 0, 1, "time,parameter,raw,value"},
		{[]string{"--packets", "--apid", "5,6"}, 0, 0, packet},
		{[]string{"-p", "volts, main buss"}, 1, 0, "volts, main bus"},
		{[]string{"-p", "*", "--to", "noon"}, exitUsage, 0, "noon"},
		{[]string{"--apid", "5"}, exitUsage, 0, "--packets"},
		{[]string{"-p", "counter_1?", "--limit", "4"}, 0, 5, "--cursor"},
		{[]string{"-p", "counter_7", "--buckets", "9"}, 0, 2, "1980-01-06T00:00:00Z,/S/counter_7,bucket,1,7,7,7,7,,"},
		{[]string{"--gaps", "--format", "jsonl"}, 0, 1, `"apid":5,"key":null,"kind":"data"`},
		{[]string{"--id", "0000000000000001-0-0"}, 0, 1, `"data":"0005c000000061"`},
		{[]string{"--gaps", "--limit", "4"}, exitUsage, 0, "--limit does not go with --gaps"},
		{nil, exitUsage, 0, "--parameter"},
	} {
		got := perigee(t, "", append([]string{"query", "--url", url, "--spacecraft", "sat"}, c.args...)...)
		if got.status != c.status || strings.Count(got.stdout, "\n") != c.lines || !strings.Contains(got.stdout+got.stderr, c.has) {
			t.Errorf("%.80s: status %d, stdout %.200q, stderr %q", fmt.Sprint(c.args), got.status, got.stdout, got.stderr)
		}
	}
}
