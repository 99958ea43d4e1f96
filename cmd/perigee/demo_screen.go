package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

// ANSI sequences.
const (
	clearScreen = "\x1b[2J"
	cursorHome  = "\x1b[H"
	clearLine   = "\x1b[K"
	clearBelow  = "\x1b[J"
	plainText   = "\x1b[0m"
	yellowText  = "\x1b[1;33m"
	redText     = "\x1b[1;31m"
)

// demoScreen shows live values and alarms: redrawn in place on a terminal, and
// else as one report after another.
type demoScreen struct {
	out      io.Writer
	terminal bool
	url      string
	client   *client.Client
}

func (s *demoScreen) run(ctx context.Context) error {
	interval := 2 * time.Second
	if s.terminal {
		interval = time.Second / 2
		fmt.Fprint(s.out, clearScreen)
	} else {
		fmt.Fprint(s.out, s.heading())
	}
	ticks := time.Tick(interval)
	for {
		err := s.refresh(ctx)
		// A database that the user activates may lack a name that is shown, which must not end the demo.
		if refusal := new(client.Error); errors.As(err, &refusal) {
			err = s.draw(fmt.Sprintf("\nThe values cannot be shown here: %v\n", refusal))
		}
		if err != nil && ctx.Err() == nil {
			return err
		}
		select {
		case <-ctx.Done():
			return nil
		case <-ticks:
		}
	}
}

func (s *demoScreen) heading() string {
	return fmt.Sprintf(`Perigee is at %[1]s, with a simulated spacecraft. Ctrl-C stops it.
In another terminal, try:  export PERIGEE_URL=%[1]s
  perigee status;  perigee query --parameter BUS_VOLTAGE;  perigee tail alarms
  perigee cmd send HEATER_ON;  perigee cmd send SET_THERMOSTAT TEMPERATURE=18;  perigee cmd history
%[2]s`, s.url, consoleLine(s.url))
}

func (s *demoScreen) refresh(ctx context.Context) error {
	var (
		values api.ValueList
		alarms api.AlarmList
		links  api.LinkList
	)
	shown := url.Values{"parameter": {
		"BUS_VOLTAGE", "BATTERY_CURRENT", "BATTERY_CHARGE", "CHARGER", "TRANSMITTER", "TRANSMITTER_TEMP",
		"PANEL_TEMP[0]", "QUATERNION.W", "WHEEL_SPEED[0]", "DETECTOR_BIAS",
		"FLIGHT_MODE", "BATTERY_HEATER", "HEATER_SETPOINT", "COMMANDS_ACCEPTED",
	}}
	if err := s.client.JSON(ctx, http.MethodGet, client.SpacecraftPath("wise", "values"), shown, nil, &values); err != nil {
		return err
	}
	if err := s.client.JSON(ctx, http.MethodGet, client.SpacecraftPath("wise", "alarms"), nil, nil, &alarms); err != nil {
		return err
	}
	if err := s.client.JSON(ctx, http.MethodGet, "/api/v1/links", nil, nil, &links); err != nil {
		return err
	}
	return s.draw(s.report(values.Values, alarms.Alarms, links.Links))
}

func (s *demoScreen) draw(text string) error {
	if s.terminal {
		text = cursorHome + strings.ReplaceAll(s.heading()+text, "\n", clearLine+"\n") + clearBelow
	}
	_, err := io.WriteString(s.out, text)
	return err
}

func (s *demoScreen) report(values []api.Value, alarms []api.Alarm, links []api.LinkStatus) string {
	if len(values) == 0 {
		return "\nWaiting for the first packet.\n"
	}
	var text bytes.Buffer
	fmt.Fprintf(&text, "\n%s", values[0].Time.UTC().Format(time.RFC3339))
	if i := slices.IndexFunc(links, func(l api.LinkStatus) bool { return l.Name == "downlink" }); i >= 0 {
		fmt.Fprintf(&text, "  %d frames, %d symbols corrected, %d packets", links[i].Frames, links[i].CorrectedSymbols, links[i].Packets)
	}
	text.WriteString("\n")
	for _, v := range values {
		line := fmt.Sprintf("  %-20s %12s %-5s %s", path.Base(v.Parameter), shortValue(v.Value), v.Unit, strings.TrimPrefix(v.Alarm, "normal"))
		fmt.Fprintln(&text, s.colour(v.Alarm, strings.TrimRight(line, " ")))
	}
	for _, a := range alarms {
		fmt.Fprintln(&text, s.colour(a.Level, fmt.Sprintf("ALARM %s: %s reached %s %s at %s",
			a.Level, path.Base(a.Parameter), shortValue([]byte(a.Value)), a.Unit, a.Time.UTC().Format(time.RFC3339))))
	}
	return text.String()
}

func (s *demoScreen) colour(level, line string) string {
	switch {
	case !s.terminal || level == "" || level == "normal":
		return line
	case level == "watch" || level == "warning":
		return yellowText + line + plainText
	}
	return redText + line + plainText
}

// shortValue gives a label without its quotes, and a number with six digits.
func shortValue(value json.RawMessage) string {
	var number float64
	if json.Unmarshal(value, &number) == nil {
		return fmt.Sprintf("%.6g", number)
	}
	return plain(value)
}
