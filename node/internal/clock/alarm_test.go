package clock

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAnAlarmRingsAtItsLatestSetting(t *testing.T) {
	for name, wait := range map[string]time.Duration{"near": time.Millisecond, "far": maxDoze + 100*time.Millisecond} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			alarm := NewAlarm()
			defer alarm.Close()
			alarm.Set(Elapsed() + time.Hour)
			at, rings := Elapsed()+wait, 0
			for ; rings == 0 || Elapsed() < at; rings++ {
				alarm.Set(at)
				select {
				case <-alarm.C:
				case <-time.After(time.Minute):
					require.FailNow(t, "it did not ring")
				}
			}
			if alarm.far != nil {
				require.Equal(t, 1, rings)
			}
		})
	}
}
