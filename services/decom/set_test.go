package decom_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/services/decom"
)

// withLocal makes the context of the current a local parameter, and adds a script that fails for each range.
func withLocal(gain int) string {
	return strings.NewReplacer(
		`<Comparison parameterRef="range"`, `<Comparison parameterRef="MODE"`,
		"</ParameterSet>", `<Parameter name="MODE" parameterTypeRef="U8"><ParameterProperties dataSource="local"/></Parameter>
<Parameter name="out" parameterTypeRef="U8"/></ParameterSet>`,
		"</ContainerSet>", `</ContainerSet><AlgorithmSet><CustomAlgorithm name="broken"><AlgorithmText language="JavaScript">throw 'no'</AlgorithmText>
<InputSet><InputParameterInstanceRef parameterRef="range"/></InputSet><OutputSet><OutputParameterRef parameterRef="out"/></OutputSet>
</CustomAlgorithm></AlgorithmSet>`,
	).Replace(database(gain))
}

func TestASettingIsLoggedAndOutlivesARestartAndAnActivation(t *testing.T) {
	env := servicetest.NewEnv(t)
	old := servicetest.ActivateXTCE(t, env, "sat", withLocal(10)).Name
	s, err := decom.New(decom.Config{}, env)
	if err != nil {
		t.Fatal(err)
	}
	url, stop := servicetest.Start(t, env, s)
	set := func(author, name, value string) error {
		body := api.Setting{Authorship: api.Authorship{Author: author, Reason: "separation"}, Parameter: name, Value: value}
		return client.New(url).JSON(t.Context(), http.MethodPost, client.SpacecraftPath("sat", "settings"), nil, body, &body)
	}
	for want, err := range map[string]error{
		"needs an author": set("", "MODE", "1"), "is telemetered": set("operator", "range", "1"),
		"unknown parameter": set("operator", "MOOD", "1"), "no unsigned value": set("operator", "MODE", "-1"),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	servicetest.Send(t, env, bus.Packets, "sat", packet(old, 0, 2, 3))
	if err := set("operator", "MODE", "1"); err != nil {
		t.Fatal(err)
	}
	servicetest.Send(t, env, bus.Packets, "sat", packet(old, 1, 2, 3))
	servicetest.Await(t, env, bus.Parameters, 3)
	stop()

	start(t, env)
	newer := servicetest.ActivateXTCE(t, env, "sat", withLocal(100)).Name
	servicetest.Send(t, env, bus.Packets, "sat", packet(old, 2, 2, 4), packet(newer, 3, 2, 5), packet(newer, 4, 1, 7))
	servicetest.Send(t, env, bus.PlaybackPackets, "sat", packet(newer, 0, 2, 6))
	expect(t, env, bus.Parameters, "0 /S/amps=3", "0 /S/MODE=1", "1 /S/amps=30", "2 /S/amps=40", "3 /S/amps=500", "4 /S/range=7")
	expect(t, env, bus.PlaybackParameters, "", "0 /S/amps=600")

	events := map[string]*pb.Event{}
	for count := 2; events["algorithm.failed"] == nil; count++ {
		for _, r := range servicetest.Await(t, env, bus.Events, count) {
			event := &pb.Event{}
			if err := event.UnmarshalVT(r.Value); err != nil {
				t.Fatal(err)
			}
			events[event.GetKind()] = event
		}
	}
	if e := events["parameter.set"]; e.GetAuthor() != "operator" || e.GetDetails()["reason"] != "separation" || e.GetMessage() != "operator set /S/MODE to 1" {
		t.Errorf("the setting was logged as %v", e)
	}
	if e := events["algorithm.failed"]; e.GetDetails()["subject"] != "/S/broken" || e.GetDetails()["count"] != "1" {
		t.Errorf("the failure was logged as %v", e)
	}
}

func TestBadControlsAndLanesAreSetAside(t *testing.T) {
	env := servicetest.NewEnv(t)
	version := servicetest.ActivateXTCE(t, env, "sat", database(10)).Name
	start(t, env)
	garbled, newer, stray := packet(version, 0), packet(version, 1), packet(version, 0, 2, 1)
	garbled.Header.Control, newer.Header.Control, stray.Header.ID.Lane = "{", `{"format":2}`, 65
	servicetest.Send(t, env, bus.Packets, "sat", garbled, newer, stray, packet(version, 2, 2, 8))
	expect(t, env, bus.Parameters, "2 /S/amps=8")
	var reasons string
	for _, r := range servicetest.Await(t, env, bus.Rejects, 3) {
		reasons += r.Header.Reason + "\n"
	}
	for _, want := range []string{"control header cannot be read", "has format 2", "names lane 65"} {
		if !strings.Contains(reasons, want) {
			t.Errorf("nothing says %q in %s", want, reasons)
		}
	}
}
