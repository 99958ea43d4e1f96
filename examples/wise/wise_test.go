package wise_test

import (
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/perigee-ground/perigee/examples/wise"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestWriteMovesTheStation(t *testing.T) {
	path, err := wise.Write(t.TempDir(), "127.0.0.1:4711", "127.0.0.1:4712")
	if err != nil {
		t.Fatal(err)
	}
	mission, err := config.LoadMission(path)
	if err != nil {
		t.Fatal(err)
	}
	if link := mission.Spacecraft[0].Links[0]; link.TCPClient != "127.0.0.1:4711" || link.Frames.UnitLength() != 1264 {
		t.Errorf("the link is %+v, with %+v", link, link.Frames)
	}
	if uplink := mission.Spacecraft[0].Uplink; uplink.TCPClient != "127.0.0.1:4712" {
		t.Errorf("the uplink is %+v", uplink)
	}
}

func TestDatabaseIsValidXTCE(t *testing.T) {
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	catalog := testkit.WriteFile(t, "catalog.xml", fmt.Sprintf(`<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
		<system systemId="http://www.w3.org/2001/03/xml.xsd" uri="file://%s"/></catalog>`, testkit.Shared(t, "corpus", "xsd", "xml.xsd")))
	cmd := exec.Command("xmllint", "--nonet", "--noout", "--schema", testkit.Shared(t, "corpus", "xsd", "SpaceSystemV1.2.xsd"), "wise.xml")
	cmd.Env = append(os.Environ(), "XML_CATALOG_FILES="+catalog)
	if report, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, report)
	}
}
