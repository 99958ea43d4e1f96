package sim

import (
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/encode"
)

func TestTheSpacecraftKnowsEachCommandOfTheDatabase(t *testing.T) {
	db, b := exampleDatabase(t), newBench(t, testOptions())
	steps := []struct{ line, shows string }{
		{"NOOP", "COMMANDS_ACCEPTED=1"},
		{"MARK NUMBER=4000000000", "LAST_MARK=4000000000"},
		{"HEATER_ON", "BATTERY_HEATER=ON"},
		{"HEATER_OFF", "HEATER_MODE=OFF"},
		{"HEATER_AUTO", "HEATER_MODE=AUTO"},
		{"SET_THERMOSTAT TEMPERATURE=25", "HEATER_SETPOINT=25"},
		{"STAND_DOWN", "FLIGHT_MODE=STANDBY"},
		{"WRITE_MEMORY ADDRESS=4092 DATA=01020304", "MEMORY_SUM=10"},
		{"MODE_SAFE", "PAYLOAD_MODE=OFF"},
		{"MODE_OPERATE", "FLIGHT_MODE=OPERATE"},
		{"IMAGING_START", "PAYLOAD_MODE=IMAGING"},
		{"IMAGING_STOP", "PAYLOAD_MODE=IDLE"},
		{"MODE_STANDBY", "FLIGHT_MODE=STANDBY"},
		{"ARM_PYRO", "PYRO_ARMED=ON"},
		{"OPEN_VENT", "VENT=OPEN"},
		{"RESET_PROCESSOR", "UPTIME=0"},
		{"ERASE_FLASH", "COMMANDS_REJECTED=1"},
	}
	if defined := len(db.Commands.Commands()); defined != len(steps) {
		t.Errorf("the database has %d commands, and the test %d", defined, len(steps))
	}
	for _, step := range steps {
		words := strings.Fields(step.line)
		command, err := db.Commands.Find(words[0])
		if err != nil {
			t.Fatal(err)
		}
		values, _ := encode.ParseValues(words[1:])
		packets, err := command.Encode(values, encode.Context{})
		if err != nil {
			t.Fatal(err)
		}
		for _, packet := range packets {
			b.send(commands[opcode{packet.Bytes[1], packet.Bytes[6]}].vc, packet.Bytes)
		}
		name, want, _ := strings.Cut(step.shows, "=")
		if got, _ := nextValues(t, db, b.spacecraft); got[name] != want {
			t.Errorf("after %s, %s is %s, want %s; the spacecraft %v", step.line, name, got[name], want, b.arrivals[len(b.arrivals)-1])
		}
	}
}
