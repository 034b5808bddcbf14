package tracecontext

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

const someIDs = "-0123456789abcdef0123456789abcdef-00112233445566ff-"

func TestATraceparentIsReadAsTheRecommendationSays(t *testing.T) {
	for given, want := range map[string]string{
		"00" + someIDs + "01":       "00" + someIDs + "01",
		" 00" + someIDs + "03\t":    "00" + someIDs + "03",
		"cc" + someIDs + "ff-later": "00" + someIDs + "01",
		"01" + someIDs + "fe":       "00" + someIDs + "00",
	} {
		assert.Equal(t, &Trace{Parent: want}, Parse(given, ""), given)
	}
	for _, wrong := range []string{
		"", "00" + someIDs + "1", "ff" + someIDs + "01", "00" + someIDs + "01-later", "cc" + someIDs + "01.later", "00" + someIDs + "0\n",
		"00" + strings.ToUpper(someIDs) + "01", "000" + someIDs + "1",
		"00-00000000000000000000000000000000-00112233445566ff-01", "00-0123456789abcdef0123456789abcdef-0000000000000000-01",
	} {
		assert.Nil(t, Parse(wrong, "a=1"), wrong)
	}
}

func TestATracestateIsCheckedAndBounded(t *testing.T) {
	members := func(count, size int) string {
		list := make([]string, count)
		for i := range list {
			list[i] = fmt.Sprintf("k%02d=%s", i, strings.Repeat("v", size-4))
		}
		return strings.Join(list, ",")
	}
	for given, want := range map[string]string{
		"a=1 ,, 7t@sys=x y": "a=1,7t@sys=x y",
		members(32, 5):      members(32, 5),
		members(33, 5):      "",
		members(6, 100):     members(5, 100),
		"a=1,B=2":           "",
		"a=1,a=2":           "",
		"a=1\r\nb: c":       "",
		"a":                 "",

		"long=" + strings.Repeat("v", 200) + "," + members(4, 100): members(4, 100),
	} {
		assert.Equal(t, want, Parse("00"+someIDs+"01", given).State, given)
	}
}
