package workbook_test

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/wise/workbook"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

func ExampleConvert() {
	sheet := "app_id,pkt_id,order,mnemonic,data_type\n32,1,0,BUS_V,UINT16\n"
	conversion, problems := workbook.Convert([]xtce.File{{Name: "tlm.csv", Data: []byte(sheet)}})
	if err := problems.Err(); err != nil {
		fmt.Println(err)
		return
	}
	db, _ := xtce.Load([]xtce.File{conversion.File}, xtce.Options{})
	_, row := conversion.Locate(db.Parameters[0].Source)
	fmt.Println(db.Parameters[0].QualifiedName, "is from", row)
	// Output: /WISE/BUS_V is from sheet tlm, row 2
}
