// Package product writes the pass products of the WISE ground interface
// document: their names, the frame accountability report, the file summary,
// the status packet, files of values and the alarm report.
package product

import (
	"fmt"
	"io"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Names gives the names of one pass's files.
type Names struct {
	// Prefix names the mission, such as WIS.
	Prefix string
	// Facility names what received the pass: HRP or WTCCS.
	Facility string
	Created  tai.Time
}

// controlCentre is the facility that alone makes frame files, values and alarm reports.
const controlCentre = "WTCCS"

func (n Names) name(facility, kind, extension string) string {
	stamp := strings.NewReplacer("-", "_", "T", "_", ":", "_").Replace(dayTime(n.Created, 0))
	return fmt.Sprintf("%s_%s_%s_%s.%s", n.Prefix, facility, kind, stamp, extension)
}

// FAR names the frame accountability report (HRP_FAR).
func (n Names) FAR() string { return n.name(n.Facility, "FAR", "txt") }

// Summary names the list of files (HRP_File_Summary).
func (n Names) Summary() string { return n.name(n.Facility, "SUM", "txt") }

// CADUs names the file of coded frames (TLM_Frame_VCID).
func (n Names) CADUs() string { return n.name(n.Facility, "CADU", "bin") }

// Frames names the file of one channel's frames (TLM_Frame_VCID).
func (n Names) Frames(vc int) string {
	return n.name(controlCentre, fmt.Sprintf("FRM_VC%02d", vc), "bin")
}

// Packets names the file of the packets with one id, such as FE1A (TLM_Packet_ID).
func (n Names) Packets(id string) string { return n.name(n.Facility, "PKT_"+id, "bin") }

// ChannelPackets names the file of one channel's packets (TLM_Packet_ID and Rec_HK_Data).
func (n Names) ChannelPackets(vc int) string { return n.Packets(fmt.Sprintf("VC%02d", vc)) }

// Image names the file of one science image, which is no product of the document.
func (n Names) Image(image string) string { return n.name(n.Facility, "IMG_"+image, "bin") }

// ImageList names the list of a pass's images.
func (n Names) ImageList() string { return n.name(n.Facility, "IMG_LIST", "csv") }

// Values names the file of one set of values, such as SSOH (TLM_CSVF).
func (n Names) Values(set string) string { return n.name(controlCentre, set, "csv") }

// Alarms names the Alarm_Report.
func (n Names) Alarms() string { return n.name(controlCentre, "Alarm_Report", "txt") }

// Archive names the HK_Data_Archive_File, which alone is dated by month and day.
func (n Names) Archive() string {
	clock := strings.ReplaceAll(dayTime(n.Created, 0)[len("2007-003T"):], ":", "_")
	return fmt.Sprintf("%s_MOS_ARCHIVE_%s_%s.zip", n.Prefix, n.Created.UTC().Format("2006_01_02"), clock)
}

func dayTime(t tai.Time, decimals int) string { return string(appendDayTime(nil, t, decimals)) }

// appendDayTime writes CCSDS ASCII time code B, cut to 0 or 3 decimals.
func appendDayTime(dst []byte, t tai.Time, decimals int) []byte {
	var buffer [40]byte
	utc := t.UTC()
	// Only the time's own text shows a leap second as 60.
	clock := t.AppendUTC(buffer[:0])[len("2007-01-03"):len("2007-01-03T00:00:57")]
	dst = append(utc.AppendFormat(dst, "2006-002"), clock...)
	if decimals > 0 {
		dst = utc.AppendFormat(dst, ".000")
	}
	return dst
}

// File is a line of the summary.
type File struct {
	Name string
	Size int64
}

// WriteSummary writes an HRP_File_Summary.
func WriteSummary(w io.Writer, files []File) error {
	text := []byte("#BEGIN_FILE\n")
	for _, f := range files {
		text = fmt.Appendf(text, "%s,%d\n", f.Name, f.Size)
	}
	_, err := w.Write(append(text, "#END_FILE\n"...))
	return err
}
