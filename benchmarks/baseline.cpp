// Largest-first coloring as a C++ expert would write it for speed alone: threaded and in memory.
// It trusts its input to be lines of two integers, keeps repeated edges, and checks nothing.
//
//     c++ -O3 -march=native -std=c++17 -pthread baseline.cpp -o baseline
//     ./baseline EDGES OUTPUT
#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <thread>
#include <vector>

struct Edge {
  uint32_t one, other;
};

// One thread's part of the file, and later each vertex's earlier neighbors in that part.
struct Share {
  Edge* edges;
  size_t count = 0;
  std::vector<uint32_t> degrees, row_ends;
  uint32_t* earlier;
};

template <class Item>
Item* allocate(size_t count) {
  return static_cast<Item*>(std::malloc((count + 1) * sizeof(Item)));
}

template <class Work>
void in_parallel(std::vector<Share>& shares, Work work) {
  std::vector<std::thread> threads;
  for (size_t index = 0; index < shares.size(); index++)
    threads.emplace_back([&, index] { work(shares[index], index); });
  for (auto& thread : threads) thread.join();
}

size_t usable_cores() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1u, std::thread::hardware_concurrency());
}

inline uint32_t next_number(const char*& cursor) {
  uint32_t number = 0;
  for (unsigned digit; (digit = *cursor++ - '0') < 10;) number = 10 * number + digit;
  return number;
}

void parse(const char* cursor, const char* end, Share& share) {
  Edge* edges = share.edges = allocate<Edge>((end - cursor) / 4);
  size_t count = 0;
  uint32_t top = 0;
  while (cursor < end) {
    uint32_t one = next_number(cursor), other = next_number(cursor);
    edges[count++] = {one, other};
    top = std::max({top, one, other});
  }
  share.count = count;
  share.degrees.assign(top + 1, 0);
  uint32_t* degrees = share.degrees.data();
  for (size_t at = 0; at < count; at++) degrees[edges[at].one]++, degrees[edges[at].other]++;
}

// Each vertex's position by falling degree, with ties in vertex order: a counting sort.
std::vector<uint32_t> positions(const std::vector<uint32_t>& degrees) {
  std::vector<uint32_t> next(*std::max_element(degrees.begin(), degrees.end()) + 1);
  for (uint32_t degree : degrees) next[degree]++;
  uint32_t before = 0;
  for (size_t degree = next.size(); degree--;) {
    uint32_t count = next[degree];
    next[degree] = before;
    before += count;
  }
  std::vector<uint32_t> position;
  for (uint32_t degree : degrees) position.push_back(next[degree]++);
  return position;
}

void list_earlier(const std::vector<uint32_t>& position, Share& share) {
  Edge* edges = share.edges;
  const size_t count = share.count, ahead = 24;
  for (size_t at = 0; at < count; at++) {
    uint32_t one = position[edges[at].one], other = position[edges[at].other];
    edges[at] = {std::max(one, other), std::min(one, other)};
  }
  share.row_ends.assign(position.size(), 0);
  uint32_t* cursors = share.row_ends.data();
  for (size_t at = 0; at < count; at++) cursors[edges[at].one]++;
  for (uint32_t vertex = 0, before = 0; vertex < position.size(); vertex++) {
    uint32_t length = cursors[vertex];
    cursors[vertex] = before;
    before += length;
  }
  uint32_t* earlier = share.earlier = allocate<uint32_t>(count);
  for (size_t at = 0; at < count; at++) {
    if (at + 2 * ahead < count) {
      __builtin_prefetch(cursors + edges[at + 2 * ahead].one, 1);
      __builtin_prefetch(earlier + cursors[edges[at + ahead].one], 1);
    }
    earlier[cursors[edges[at].one]++] = edges[at].other;
  }
}

std::vector<uint16_t> first_fit(const std::vector<Share>& shares, uint32_t vertices) {
  std::vector<uint16_t> colors(vertices);
  std::vector<uint32_t> last_barred(65536, vertices);
  for (uint32_t vertex = 0; vertex < vertices; vertex++) {
    for (const Share& share : shares) {
      const uint32_t* end = share.earlier + share.row_ends[vertex];
      const uint32_t* at = share.earlier + (vertex ? share.row_ends[vertex - 1] : 0);
      for (; at < end; at++) last_barred[colors[*at]] = vertex;
    }
    uint16_t color = 0;
    while (last_barred[color] == vertex) color++;
    colors[vertex] = color;
  }
  return colors;
}

int main(int count, char** arguments) {
  int input = count == 3 ? open(arguments[1], O_RDONLY) : -1;
  if (input < 0) return std::fputs("usage: baseline EDGES OUTPUT\n", stderr), 2;
  size_t size = lseek(input, 0, SEEK_END);
  auto text = static_cast<const char*>(mmap(nullptr, size, PROT_READ, MAP_SHARED, input, 0));

  std::vector<Share> shares(usable_cores());
  std::vector<const char*> cuts{text};
  for (size_t index = 1; index <= shares.size(); index++) {
    size_t near = std::max<size_t>(size * index / shares.size(), 1) - 1;
    cuts.push_back(static_cast<const char*>(std::memchr(text + near, '\n', size - near)) + 1);
  }
  in_parallel(shares, [&](Share& share, size_t at) { parse(cuts[at], cuts[at + 1], share); });

  std::vector<uint32_t> degrees;
  for (const Share& share : shares) {
    degrees.resize(std::max(degrees.size(), share.degrees.size()));
    for (size_t vertex = 0; vertex < share.degrees.size(); vertex++)
      degrees[vertex] += share.degrees[vertex];
  }
  const auto position = positions(degrees);
  in_parallel(shares, [&](Share& share, size_t) { list_earlier(position, share); });
  const auto colors = first_fit(shares, degrees.size());

  char *rows = allocate<char>(17 * degrees.size()), *end = rows;
  for (uint32_t vertex = 0; vertex < degrees.size(); vertex++) {
    if (!degrees[vertex]) continue;
    end = std::to_chars(end, end + 10, vertex).ptr;
    *end++ = '\t';
    end = std::to_chars(end, end + 5, colors[position[vertex]]).ptr;
    *end++ = '\n';
  }
  std::FILE* output = std::fopen(arguments[2], "w");
  std::fwrite(rows, 1, end - rows, output);
  std::fclose(output);
  std::printf("{\"colors\": %d}\n", *std::max_element(colors.begin(), colors.end()) + 1);
}
