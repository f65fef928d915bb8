#include "formats/models/model_loading.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <numeric>

#include "base/fail.h"
#include "base/parallel.h"
#include "base/text.h"
#include "formats/text/utf8.h"

namespace sheer::models {

void Loading::warn(std::string message) {
  if (options.strict) throw_error(std::move(message));
  message = one_line(escape_invalid_utf8(message));
  if (seen_.insert(message).second) warnings_.push_back(std::move(message));
}

void Loading::warn_of_line(std::string_view file, std::uint64_t line, std::string_view cause) {
  constexpr int kMostTold = 10;
  if (faulty_lines_ > kMostTold) return;
  warn(++faulty_lines_ > kMostTold ? "more lines have faults"
                                   : fmt::format("{}{}line {}: {}", file, file.empty() ? "" : ": ", line, cause));
}

void run_tasks(const std::vector<Task>& tasks) {
  std::vector<std::size_t> order(tasks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), [&](std::size_t i) { return tasks[i].cost; });
  std::vector<std::exception_ptr> errors(tasks.size());
  std::atomic<std::size_t> next = 0;
  parallel_for(std::min<std::size_t>(worker_count(), tasks.size()), 1, [&](std::size_t, std::size_t) {
    for (std::size_t turn = next++; turn < order.size(); turn = next++) {
      try {
        tasks[order[turn]].work();
      } catch (...) {
        errors[order[turn]] = std::current_exception();
      }
    }
  });
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace sheer::models
