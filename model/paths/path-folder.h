// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_FOLDER_H
#define PATH_FOLDER_H

#include <functional>
#include <string>
#include <vector>

namespace ns3::rare
{

/// The folder in which a study saves its paths. No file in it is ever replaced.
class PathFolder
{
  public:
    /// Gives the endings of some files, each with its content, from the stem of their names.
    using Files =
        std::function<std::vector<std::pair<std::string, std::string>>(const std::string&)>;

    /// @param folder is made if it is missing, and refused if it cannot be written to
    explicit PathFolder(std::string folder);

    /**
     * Write some files under the first of the stems NAME, NAME.2 and so on that other files do not
     * have. Files that are there already, with the very same content, are no obstacle.
     * @param name any text
     * @param files gives them
     * @return their stem, with the folder
     */
    std::string Save(const std::string& name, const Files& files) const;

  private:
    std::string m_folder; //!< As it was given
};

} // namespace ns3::rare

#endif // PATH_FOLDER_H
