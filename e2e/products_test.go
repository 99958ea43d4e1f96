package e2e

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/testkit"
)

const batteryXTCE = `<SpaceSystem name="Sat" xmlns="http://www.omg.org/spec/XTCE/20180204"><TelemetryMetaData><ParameterTypeSet>
<IntegerParameterType name="Head" signed="false" sizeInBits="64"><IntegerDataEncoding sizeInBits="48"/></IntegerParameterType>
<IntegerParameterType name="Temp" signed="false"><IntegerDataEncoding sizeInBits="8"/><DefaultAlarm><StaticAlarmRanges>
<WarningRange minInclusive="20" maxInclusive="80"/><CriticalRange minInclusive="10" maxInclusive="90"/>
</StaticAlarmRanges></DefaultAlarm></IntegerParameterType></ParameterTypeSet>
<ParameterSet><Parameter name="Head" parameterTypeRef="Head"/><Parameter name="Battemp" parameterTypeRef="Temp"/></ParameterSet>
<ContainerSet><SequenceContainer name="Power"><EntryList><ParameterRefEntry parameterRef="Head"/><ParameterRefEntry parameterRef="Battemp"/>
</EntryList></SequenceContainer></ContainerSet></TelemetryMetaData></SpaceSystem>`

func batteryPackets(temperatures ...byte) (packets []byte) {
	for count, temperature := range temperatures {
		packets = append(packets, 0x01, 0x23, 0xC0, byte(count), 0, 0, temperature)
	}
	return packets
}

func TestProductsKeepLinksApartAndOutliveAKill(t *testing.T) {
	t.Parallel()
	s, east, west := newSystem(t), freeAddress(t), freeAddress(t)
	mission := testkit.WriteFile(t, "mission.yaml", fmt.Sprintf(`spacecraft:
  - name: sat
    database: %q
    products: {csv: {name: SSOH, parameters: [Battemp, Absent]}}
    links:
      - {name: east, tcp_server: %q, contact: {silence: 200ms, facility: EAST}}
      - {name: west, tcp_server: %q, contact: {silence: 1h}}
`, testkit.WriteFile(t, "sat.xml", batteryXTCE), east, west))
	process := s.up(mission)
	awaitContacts := func(want string) (list api.ContactList) {
		testkit.Eventually(t, func() error {
			list = api.ContactList{}
			s.must(json.Unmarshal(s.run("products", "contacts", "--json"), &list))
			got := ""
			for _, c := range list.Contacts {
				got += fmt.Sprintf("%s:%s:%t ", c.Link, c.EndedBy, c.Products != "")
			}
			return contains(got, want)
		})
		return list
	}
	send := func(address string, packets []byte) {
		conn, err := net.Dial("tcp", address)
		s.must(err)
		defer conn.Close()
		_, err = conn.Write(packets)
		s.must(err)
	}
	send(west, batteryPackets(41, 42))
	awaitContacts("west::false")
	sent := batteryPackets(50, 89, 5, 51)
	send(east, sent)
	awaitContacts("west::false east:silence:true")
	process.Stop(os.Kill)
	s.up(mission)
	contacts := awaitContacts("west:kill:true east:silence:true").Contacts

	var requested api.ProductSet
	s.must(json.Unmarshal(s.run("products", "make", "--link", "east", "--from", "2020-01-01", "--json"), &requested))
	for _, set := range []string{contacts[1].ID, requested.ID} {
		if got := fetchProduct(s, set, "SAT_EAST_PKT_123_*.bin"); !bytes.Equal(got, sent) {
			t.Errorf("%s has the packets %x, want %x", set, got, sent)
		}
		checkUntimed(t, fetchProduct(s, set, "SAT_WTCCS_SSOH_*.csv"), ",", "Battemp,50,50|Battemp,89,89|Battemp,5,5|Battemp,51,51")
		checkUntimed(t, fetchProduct(s, set, "SAT_WTCCS_Alarm_Report_*.txt"), "\t",
			"Color Mnemo Value RL YL YH RH|YH Battemp 89 10 20 80 90|RL Battemp 5 10 20 80 90|GR Battemp 51 10 20 80 90")
	}
	checkUntimed(t, fetchProduct(s, contacts[0].ID, "*.csv"), ",", "Battemp,41,41|Battemp,42,42")
	zipped := fetchProduct(s, requested.ID, "SAT_MOS_ARCHIVE_*.zip")
	if archive, err := zip.NewReader(bytes.NewReader(zipped), int64(len(zipped))); err != nil || len(archive.File) != 3 {
		t.Errorf("the zip archive should have packets, values and alarms: %v, %v", archive, err)
	}
	s.must(contains(s.run("products", "list", requested.ID), "note:", "Absent", "HRP_File_Summary"))
	if sets := s.run("products", "list"); bytes.Count(sets, []byte("\n")) != 4 {
		t.Errorf("want one set for each contact and one for the request:\n%s", sets)
	}
	for want, args := range map[string][]string{
		"east, west":           {"make", "--from", "2020-01-01"},
		"nothing was received": {"make", "--from", "2020-01-01", "--to", "2020-01-02"},
		"no product set":       {"get", "../sets/" + requested.ID},
	} {
		_, err := output(s.command(append([]string{"products"}, args...)...))
		s.must(contains(fmt.Sprint(err), want))
	}
}

func fetchProduct(s *system, set, pattern string) []byte {
	path := s.run("products", "get", set, pattern, "--output", filepath.Join(s.t.TempDir(), "pass"))
	return testkit.ReadFile(s.t, strings.TrimSpace(string(path)))
}

// checkUntimed compares lines without their first column. In want, | parts lines and a blank is a tab.
func checkUntimed(t *testing.T, file []byte, separator, want string) {
	t.Helper()
	var lines []string
	for line := range strings.Lines(string(file)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), separator)
		lines = append(lines, strings.ReplaceAll(rest, "\t", " "))
	}
	if got := strings.Join(lines, "|"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
