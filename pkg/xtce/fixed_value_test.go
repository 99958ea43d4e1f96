package xtce_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/xtce"
)

func TestFixedValueThatLosesBitsIsReported(t *testing.T) {
	for value, want := range map[string]bool{"1FF0": true, "F0": true, "0070": false, "00": false} {
		text := `<SpaceSystem name="Sat"><CommandMetaData><MetaCommandSet><MetaCommand name="C"><CommandContainer name="C"><EntryList>
<FixedValueEntry binaryValue="` + value + `" sizeInBits="7"/></EntryList></CommandContainer></MetaCommand></MetaCommandSet></CommandMetaData></SpaceSystem>`
		_, problems := xtce.Load([]xtce.File{{Name: "sat.xml", Data: []byte(text)}}, xtce.Options{})
		if got := fmt.Sprint(problems); strings.Contains(got, "is sent as 70") != want || strings.Contains(got, "dropped") != want {
			t.Errorf("%s: got %s", value, got)
		}
	}
}
