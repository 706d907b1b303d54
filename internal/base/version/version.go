// Package version names this build of epish.
package version

import "runtime/debug"

// release is a variable so that the linker's -X option can set it.
var release = "0.1.0"

// String returns the release and, if the build knows it, the commit. Two builds
// with the same String draw the same numbers, unless it ends in "-modified".
func String() string {
	var commit, modified string
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range build.Settings {
			switch {
			case setting.Key == "vcs.revision":
				commit = "+" + setting.Value[:min(len(setting.Value), 12)]
			case setting.Key == "vcs.modified" && setting.Value == "true":
				modified = "-modified"
			}
		}
	}
	return release + commit + modified
}
