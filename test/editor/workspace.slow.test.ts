// These suites take turns in one window, because starting an editor takes longer than most of them.
// The first one checks what starts the extension.
import "./suites/firstMinutes";
import "./suites/linkedFolder";
import "./suites/console";
import "./suites/keeping";
import "./suites/looking";
import "./suites/notebookView";
import "./suites/preview";
import "./suites/project";
import "./suites/pushing";
import "./suites/results";
import "./suites/rHelp";
import "./suites/sharedChunks";
import "./suites/textView";
import "./suites/typing";
import "./suites/views";
// It leaves the side bar on another view.
import "./suites/debugging";
import "./suites/slurm";
