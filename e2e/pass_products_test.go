package e2e

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/internal/testkit"
)

// path finds the one delivered file that is named WIS_KIND_YYYY_DDD_HH_MM_SS.
func (p *wisePass) path(kind, extension string) string {
	p.t.Helper()
	paths, err := filepath.Glob(filepath.Join(p.folder, "WIS_"+kind+"_2???_???_??_??_??."+extension))
	if err != nil || len(paths) != 1 {
		p.t.Fatalf("want one %s.%s among %v", kind, extension, p.delivered())
	}
	return paths[0]
}

func (p *wisePass) read(kind, extension string) string {
	p.t.Helper()
	return string(testkit.ReadFile(p.t, p.path(kind, extension)))
}

// delivered returns a line NAME,SIZE for each file in the folder.
func (p *wisePass) delivered() (lines []string) {
	entries, err := os.ReadDir(p.folder)
	p.must(err)
	for _, entry := range entries {
		info, err := entry.Info()
		p.must(err)
		lines = append(lines, fmt.Sprintf("%s,%d", info.Name(), info.Size()))
	}
	return lines
}

func (p *wisePass) checkSummary() {
	want := slices.DeleteFunc(p.delivered(), func(line string) bool { return strings.Contains(line, "_SUM_") })
	want = append([]string{"#BEGIN_FILE", "#END_FILE"}, want...)
	if got := slices.Sorted(strings.FieldsSeq(p.read("HRP_SUM", "txt"))); !slices.Equal(got, want) {
		p.t.Errorf("the summary has %v, and the folder %v", got, want)
	}
	summary, err := os.Stat(p.path("HRP_SUM", "txt"))
	p.must(err)
	for _, line := range want[2:] {
		name, _, _ := strings.Cut(line, ",")
		if info, err := os.Stat(filepath.Join(p.folder, name)); err != nil || info.ModTime().Before(summary.ModTime()) {
			p.t.Errorf("%s came before the summary (%v)", name, err)
		}
	}
}

func (p *wisePass) checkFAR() {
	frames, missing, counts := 0, 0, ""
	for _, vc := range []int{10, 12, 38} {
		channel := p.losses.Channels[vc]
		frames, missing = frames+channel.Frames, missing+len(channel.MissingFrames)
		counts += fmt.Sprintf("%d,", channel.Frames+len(channel.MissingFrames)-1)
	}
	if err := contains(p.read("HRP_FAR", "txt"), fmt.Sprintf("\n%d,%s", frames, counts), fmt.Sprintf("Total number of missing frames = %d\n", missing),
		fmt.Sprintf("Percentage of received frames = %.2f\n", float64(10_000*frames/(frames+missing))/100)); err != nil {
		p.t.Error(err)
	}
}

func (p *wisePass) checkDigest(kind, want string) {
	p.t.Helper()
	if got := fmt.Sprintf("%x", sha256.Sum256([]byte(p.read(kind, "bin")))); got != want {
		p.t.Errorf("%s has the SHA-256 %s, want %s", kind, got, want)
	}
}

func (p *wisePass) checkFramesAndPackets() {
	var cadus struct {
		Frames map[int]int `json:"frames_per_vc"`
	}
	p.must(json.Unmarshal(p.run("frames", p.path("HRP_CADU", "bin"), "--json"), &cadus))
	for vc, want := range p.losses.Channels {
		if cadus.Frames[vc] != want.Frames {
			p.t.Errorf("channel %d has %d CADUs, want %d", vc, cadus.Frames[vc], want.Frames)
		}
		var missing []int
		next := 0
		for frame := range slices.Chunk([]byte(p.read(fmt.Sprintf("WTCCS_FRM_VC%02d", vc), "bin")), 1100) {
			for count := int(frame[3])<<8 | int(frame[4]); next < count; next++ {
				missing = append(missing, next)
			}
			next++
		}
		if !slices.Equal(missing, want.MissingFrames) || next != want.Frames+len(missing) {
			p.t.Errorf("channel %d lacks %v of %d frames, want %+v", vc, missing, next, want)
		}
		if vc != 38 { // whose packets are in the bands' files
			p.checkDigest(fmt.Sprintf("HRP_PKT_VC%02d", vc), want.SHA256)
		}
	}
	for band, want := range p.losses.Bands {
		p.checkDigest("HRP_PKT_"+band, want.SHA256)
	}
}

func (p *wisePass) checkImages() {
	lines := strings.Split(strings.TrimSpace(p.read("HRP_IMG_LIST", "csv")), "\n")[1:]
	if len(lines) != len(p.losses.Images) {
		p.t.Errorf("%d images are listed, want %d", len(lines), len(p.losses.Images))
	}
	for _, image := range p.losses.Images {
		name := image.Stream + "_" + image.Clock
		p.checkDigest("HRP_IMG_"+name, image.SHA256)
		want := imageLineEnd(image)
		if !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, name+",") && strings.HasSuffix(line, want) }) {
			p.t.Errorf("no line of %s ends in %s:\n%s", name, want, strings.Join(lines, "\n"))
		}
	}
}

// imageLineEnd gives the columns from packets on. Losses at an image's end cannot be counted.
func imageLineEnd(image *sim.ImageReport) string {
	known := image.Missing
	for len(known) > 0 && known[len(known)-1] == image.Packets+len(known)-1 {
		known = known[:len(known)-1]
	}
	var runs []string
	for start, i := 0, 0; i < len(known); i++ {
		if i+1 == len(known) || known[i+1] != known[i]+1 {
			runs, start = append(runs, fmt.Sprintf("%d..%d", known[start], known[i])), i+1
		}
	}
	return fmt.Sprintf(",%d,%t,%d,%s,%t", image.Packets, len(image.Missing) == 0, len(known), strings.Join(runs, " "), len(known) < len(image.Missing))
}

func (p *wisePass) checkValues() {
	housekeeping := p.losses.Channels[0].Packets + p.losses.Channels[1].Packets + p.losses.Channels[10].Packets
	if got := strings.Count(p.read("WTCCS_POWER", "csv"), "BUS_VOLTAGE,"); got != housekeeping {
		p.t.Errorf("the values have %d bus voltages, want %d", got, housekeeping)
	}
	// The transmitter overheats within the pass.
	if err := contains(p.read("WTCCS_Alarm_Report", "txt"), "\tYH\tTRANSMITTER_TEMP\t", "\tRH\tTRANSMITTER_TEMP\t"); err != nil {
		p.t.Error(err)
	}
	paths, _ := filepath.Glob(filepath.Join(p.folder, "WIS_MOS_ARCHIVE_2???_??_??_??_??_??.zip"))
	if len(paths) != 1 {
		p.t.Fatalf("want one housekeeping archive among %v", p.delivered())
	}
	archive, err := zip.OpenReader(paths[0])
	p.must(err)
	defer archive.Close()
	if !slices.ContainsFunc(archive.File, func(file *zip.File) bool { return file.UncompressedSize64 > 0 }) {
		p.t.Error("the housekeeping archive is empty")
	}
}
