// SPDX-License-Identifier: GPL-2.0-only

#ifndef OUTPUT_FILE_H
#define OUTPUT_FILE_H

#include <string>
#include <string_view>

namespace ns3::rare
{

/**
 * Refuse a path that plainly cannot be written, before any time is spent on its content.
 * @param path a file, which is left as it is
 */
void CheckWritable(const std::string& path);

/**
 * Write a file, so that a failure or a request to end leaves its earlier content whole. It keeps
 * its mode, owner and links. A stream is added to; see OutputTarget.
 * @param path a file, a device or a pipe
 * @param content its new content
 */
void WriteFile(const std::string& path, const std::string& content);

/**
 * Write to a descriptor. A limit on the file's size gives an error here, and no signal.
 * @param file the descriptor
 * @param content what to write
 * @return whether all was written; errno tells why not
 */
bool WriteAll(int file, std::string_view content);

} // namespace ns3::rare

#endif // OUTPUT_FILE_H
