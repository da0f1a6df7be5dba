#pragma once

#include "codec/files/core/rewriter.hpp"

namespace lzwd {

// Rewrites one whole TIFF or GIF file, a step at a time. The thread that calls step() makes the rewriter's tasks and
// commits them, and runs them together with the context's helpers. The result and any error do not depend on those.
class FileRun : NonCopyable {
 public:
  FileRun(const Source& source, Store& result, const FileOptions& options, FileContext context);

  // False once the file is done.
  bool step();
  // Whether the next step reads or writes the file's structure, which cannot be done a little at a time.
  [[nodiscard]] bool is_between_rounds() const;
  // Once the file is done.
  [[nodiscard]] const FileReport& report() const { return report_.value(); }

  const FileReport& run_to_end();

 private:
  [[nodiscard]] bool may_work_ahead() const;
  [[nodiscard]] bool has_room() const;
  void make_task();

  const Source& source_;
  Store& result_;
  FileOptions options_;
  FileContext context_;
  std::unique_ptr<Rewriter> rewriter_;
  OrderedTasks tasks_;  // Declared after the rewriter, which its tasks use.
  bool all_made_ = false;
  std::exception_ptr making_fault_;  // The fault is thrown after the earlier tasks, which may fail too, are committed.
  std::optional<FileReport> report_;
};

}  // namespace lzwd
