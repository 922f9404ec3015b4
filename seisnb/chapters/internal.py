"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.chapters import runner
from seisnb.chapters.runner import copy_chapters, kernel_environment
from seisnb.chapters.vetting import summarize_doubts
