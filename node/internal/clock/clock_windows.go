package clock

import (
	"strconv"
	"time"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"
)

// Windows counts its boots under this key.
const bootCounterKey = `SYSTEM\CurrentControlSet\Control\Session Manager\Memory Management\PrefetchParameters`

func bootID() string {
	key, err := registry.OpenKey(registry.LOCAL_MACHINE, bootCounterKey, registry.QUERY_VALUE)
	if err != nil {
		return ""
	}
	defer key.Close()
	count, _, err := key.GetIntegerValue("BootId")
	if err != nil {
		return ""
	}
	return strconv.FormatUint(count, 10)
}

// sinceBoot reads GetTickCount64, which counts sleep and hibernation.
func sinceBoot() time.Duration { return windows.DurationSinceBoot() }
