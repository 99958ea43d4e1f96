package config

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

func TestStreamsAndJoins(t *testing.T) {
	name := filepath.Join(folder(t), "mission.yaml")
	load := func(join, link string) (*Mission, error) {
		return parseMission(name, []byte("spacecraft:\n- name: sat\n  database: a.xml\n  join: "+join+"\n  links: {name: l, folder: in, "+link+"}\n"))
	}
	m, err := load("[0x10, {apid: 17, secondary_header: 6}]", "stream: Down, frame_length: 4")
	if err != nil {
		t.Fatal(err)
	}
	craft := m.Spacecraft[0]
	if l := craft.Links[0]; !slices.Equal(craft.Join, []packet.JoinRule{{APID: 16}, {APID: 17, SecondaryHeader: 6}}) || l.Stream != "Down" || l.FrameLength != 4 || l.StreamPlace != name+":5" {
		t.Errorf("got %+v", craft)
	}
	for _, c := range [][3]string{
		{"[5, 5]", "", "already used"},
		{"2047", "", "from 0 to 2046"},
		{"{secondary_header: 2}", "", "needs one"},
		{"{apid: 1, secondary_header: -1}", "", "from 0 to 65535"},
		{"1", "stream: S, link: station.yaml", "not both"},
		{"1", "stream: S, prefix: 2", "is for bare packets"},
		{"1", "frame_length: 300000", "from 1 to 262144"},
	} {
		if _, err := load(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v", c, err)
		}
	}
}
