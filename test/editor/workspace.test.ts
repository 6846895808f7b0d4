// These suites take turns in one window, because starting an editor takes longer than most of them.
// The first one checks that a script alone starts the extension.
import "./suites/sharedChunks";
import "./suites/linkedFolder";
import "./suites/textView";
import "./suites/views";
import "./suites/preview";
import "./suites/project";
import "./suites/notebookView";
