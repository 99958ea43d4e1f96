package sim

import (
	"math"
	"path"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// decoded holds the engineering values of one packet as text, by short name.
type decoded map[string]string

func (d decoded) number(name string) float64 {
	value, err := strconv.ParseFloat(d[name], 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

func exampleDatabase(t *testing.T) *database.Compiled {
	files, err := xtce.ReadFiles(filepath.Join(testkit.Root(t), "examples", "wise", "wise.xml"))
	if err != nil {
		t.Fatal(err)
	}
	db, err := database.Build(files, decode.Options{})
	// Every calibrated argument draws a warning, which says which way its calibrator runs.
	if err != nil || len(db.Problems) != 1 || db.Problems[0].Kind != "argument-calibrator" {
		t.Fatalf("the database is not clean: %v, %+v", err, db)
	}
	return db
}

// nextValues decodes the spacecraft's next packet, and names the parameters that are in alarm.
func nextValues(t *testing.T, db *database.Compiled, spacecraft *Spacecraft) (byName decoded, alarmed []string) {
	now := spacecraft.now
	packet, err := spacecraft.AppendPacket(nil)
	if err != nil {
		t.Fatal(err)
	}
	var values record.Values
	if outcome := db.Plan.NewDecoder().Decode(packet, 0, &values); outcome.Result != decode.Complete || values.Time != now {
		t.Fatalf("the packet of %v decodes as %+v, at %v", now, outcome, values.Time)
	}
	levels, _ := db.Rules.NewMonitor().Check(&values)
	byName = decoded{}
	for i, sample := range values.Samples(db.Plan.Dictionary()) {
		name := path.Base(string(sample.AppendName(nil)))
		byName[name] = string(sample.AppendValue(nil))
		if levels[i] != 0 || sample.Status != 0 {
			alarmed = append(alarmed, name)
		}
	}
	return byName, alarmed
}

// fly decodes an orbit's packets by the example's database, and returns the
// names of the parameters that were ever in alarm.
func fly(t *testing.T, each func(before Spacecraft, values decoded)) (alarmed map[string]bool) {
	options := testOptions()
	options.Interval = 7 * time.Second
	spacecraft, _ := NewSpacecraft(options)
	db, alarmed := exampleDatabase(t), map[string]bool{}
	for range 96 * time.Minute / options.Interval {
		before := *spacecraft
		values, names := nextValues(t, db, spacecraft)
		for _, name := range names {
			alarmed[name] = true
		}
		each(before, values)
	}
	return alarmed
}

func TestDatabaseGivesBackWhatTheSensorsSaw(t *testing.T) {
	seen := map[string]bool{}
	alarmed := fly(t, func(truth Spacecraft, d decoded) {
		near := func(what string, got, want, tolerance float64) {
			if !(math.Abs(got-want) <= tolerance) {
				t.Fatalf("at %v, %s is %v, want %v", truth.now, what, got, want)
			}
		}
		near("the number of values", float64(len(d)), 336, 0)
		near("the charge", d.number("BATTERY_CHARGE"), 100*truth.power.charge, 0.01)
		near("the sum of currents", d.number("ARRAY_CURRENT")-d.number("BUS_CURRENT"), d.number("BATTERY_CURRENT"), 0.2)
		near("the bus", d.number("BUS_VOLTAGE"), 8*d.number("CELL_VOLTAGE[7]"), 0.05)
		near("the transmitter", d.number("TRANSMITTER_TEMP"), truth.thermal.transmitter, 0.1)
		near("a panel", d.number("PANEL_TEMP[1]"), truth.thermal.panel[1], 0.25)
		near("the quaternion's norm", math.Hypot(d.number("QUATERNION.Y"), d.number("QUATERNION.W")), 1, 1e-12)
		near("the speed at 525 km", math.Hypot(d.number("VELOCITY.X"), d.number("VELOCITY.Z")), 7.6, 0.01)
		near("the uptime", d.number("UPTIME"), truth.software.uptime, 1)
		near("the bias, in either range", d.number("DETECTOR_BIAS"), 0.25, 0.002)
		near("a detector", d.number("FOCAL_PLANE_TEMP[0]"), 32, 0.05)
		for _, name := range []string{"LIGHTING", "BIAS_RANGE", "TRANSMITTER", "CHARGER"} {
			seen[d[name]] = true
		}
	})
	for _, label := range []string{"SUNLIT", "ECLIPSE", "COARSE", "FINE", "ON", "OFF", "CHARGE", "DISCHARGE"} {
		if !seen[label] {
			t.Errorf("a whole orbit never showed %s", label)
		}
	}
	if len(alarmed) != 1 || !alarmed["TRANSMITTER_TEMP"] {
		t.Errorf("only the transmitter should alarm, but these did: %v", alarmed)
	}
}
