// SPDX-License-Identifier: GPL-2.0-only

#include "trace-unpacking.h"

#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <exception>

#ifdef RARE_EVENT_ZLIB
#define ZLIB_CONST
#include <zlib.h>
#endif
#ifdef RARE_EVENT_LIBARCHIVE
#include <archive.h>
#include <archive_entry.h>
#endif

namespace ns3::rare
{
namespace
{

using namespace std::string_view_literals;

/// A compressed format or an archive.
struct Packing
{
    std::string_view name;
    size_t offset; ///< Of the magic bytes
    std::string_view magic;
};

constexpr Packing PACKINGS[] = {{"gzip", 0, "\x1f\x8b"},
                                {"xz", 0, "\xfd\x37zX"},
                                {"zstd", 0, "\x28\xb5\x2f\xfd"},
                                {"zstd", 0, "\x50\x2a\x4d\x18"}, // From pzstd
                                {"bzip2", 0, "BZh"},
                                {"lz4", 0, "\x04\x22\x4d\x18"},
                                {"zip", 0, "PK\x03\x04"},
                                {"tar", 257, "ustar\0"sv},
                                {"tar", 257, "ustar  \0"sv}};

const Packing*
FindPacking(ByteSource& source)
{
    for (const Packing& packing : PACKINGS)
    {
        const auto start = source.Peek(packing.offset + packing.magic.size());
        if (start.size() > packing.offset &&
            start.substr(packing.offset, packing.magic.size()) == packing.magic)
        {
            return &packing;
        }
    }
    return nullptr;
}

#ifdef RARE_EVENT_ZLIB
/// gzip by zlib, since libarchive does not check its checksum and loses the end of a cut file.
class GzipSource : public ByteSource
{
  public:
    explicit GzipSource(std::unique_ptr<ByteSource> packed)
        : m_packed(std::move(packed))
    {
        constexpr int GZIP_HEADER = 16;
        if (inflateInit2(&m_stream, MAX_WBITS + GZIP_HEADER) != Z_OK)
        {
            Refuse("zlib cannot start; free some memory");
        }
    }

    ~GzipSource() override
    {
        inflateEnd(&m_stream);
    }

    GzipSource(const GzipSource&) = delete;
    GzipSource& operator=(const GzipSource&) = delete;

    bool IsCutShort() const override
    {
        return m_cutShort;
    }

  private:
    size_t Read(char* to, size_t room) override
    {
        m_stream.next_out = reinterpret_cast<Bytef*>(to);
        m_stream.avail_out = static_cast<uInt>(room);
        while (m_stream.avail_out == room && (m_inMember || StartMember()))
        {
            const auto packed = m_packed->Peek(1);
            m_stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
            m_stream.avail_in = static_cast<uInt>(packed.size());
            const int status = inflate(&m_stream, Z_NO_FLUSH);
            m_packed->Take(packed.size() - m_stream.avail_in);
            m_inMember = status != Z_STREAM_END;
            if (status == Z_BUF_ERROR && packed.empty())
            {
                m_cutShort = true;
                break;
            }
            if (status != Z_OK && m_inMember)
            {
                Refuse("its gzip data are damaged (",
                       m_stream.msg ? m_stream.msg : zError(status),
                       "); copy the file again");
            }
        }
        return room - m_stream.avail_out;
    }

    /// Files that were joined with cat are members of one stream. Zeros may pad its end.
    bool StartMember()
    {
        while (m_packed->Peek(1).substr(0, 1) == "\0"sv)
        {
            m_packed->Take(1);
        }
        return !m_packed->Peek(1).empty() && inflateReset(&m_stream) == Z_OK;
    }

    std::unique_ptr<ByteSource> m_packed;
    z_stream m_stream{};
    bool m_inMember{true};
    bool m_cutShort{false};
};
#endif

#ifdef RARE_EVENT_LIBARCHIVE
/// The other compressed formats, and archives of one file.
class ArchiveSource : public ByteSource
{
  public:
    ArchiveSource(std::unique_ptr<ByteSource> packed, std::string_view format)
        : m_packed(std::move(packed)),
          m_format(format)
    {
        archive* reader = m_archive.get();
        if (format == "zip" || format == "tar")
        {
            archive_read_support_format_zip_streamable(reader);
            archive_read_support_format_tar(reader);
        }
        else
        {
            const auto support = format == "xz"     ? archive_read_support_filter_xz
                                 : format == "zstd" ? archive_read_support_filter_zstd
                                 : format == "lz4"  ? archive_read_support_filter_lz4
                                                    : archive_read_support_filter_bzip2;
            // A libarchive that lacks the format would start a program for it.
            if (support(reader) != ARCHIVE_OK)
            {
                Refuse("this libarchive cannot read ", format, "; unpack the file first");
            }
            archive_read_support_format_raw(reader);
        }
        if (archive_read_open(reader, this, nullptr, &Supply, nullptr) < ARCHIVE_WARN)
        {
            Fail();
        }
        m_name = NextFile();
        if (m_name.empty())
        {
            Refuse("the archive holds no file; name a trace");
        }
        for (const auto part : {"[Content_Types]", "_rels/", "docProps/", "xl/", "mimetype"})
        {
            if (m_name.rfind(part, 0) == 0)
            {
                Refuse("it is a spreadsheet or a document; save it as CSV");
            }
        }
    }

    bool IsCutShort() const override
    {
        return m_cutShort || m_packed->IsCutShort();
    }

  private:
    /// The callback from which libarchive reads.
    static la_ssize_t Supply(archive* /* reader */, void* self, const void** bytes)
    {
        auto& source = *static_cast<ArchiveSource*>(self);
        const auto packed = source.m_packed->TryPeek(source.m_fault);
        if (!packed)
        {
            return -1;
        }
        source.m_packed->Take(packed->size());
        source.m_drained = packed->empty();
        *bytes = packed->data();
        return static_cast<la_ssize_t>(packed->size());
    }

    [[noreturn]] void Fail() const
    {
        if (m_fault)
        {
            std::rethrow_exception(m_fault);
        }
        const char* cause = archive_error_string(m_archive.get());
        Refuse("its ",
               m_format,
               " data cannot be read (",
               Quote(cause ? cause : "damaged", 120),
               "); copy the file again, or unpack it first");
    }

    /// The name of the next file, without what macOS adds to an archive; empty at the end.
    std::string NextFile()
    {
        for (archive_entry* entry = nullptr;;)
        {
            const int status = archive_read_next_header(m_archive.get(), &entry);
            if (status == ARCHIVE_EOF)
            {
                return "";
            }
            if (status < ARCHIVE_WARN)
            {
                Fail();
            }
            const char* path = archive_entry_pathname(entry);
            std::string name = path && *path ? path : "?";
            const std::string base = name.substr(name.rfind('/') + 1);
            if (archive_entry_filetype(entry) == AE_IFREG && base.rfind("._", 0) != 0 &&
                base != ".DS_Store")
            {
                return name;
            }
        }
    }

    size_t Read(char* to, size_t room) override
    {
        const la_ssize_t got = archive_read_data(m_archive.get(), to, room);
        // Only a fatal status means that the input ran out; a wrong checksum gives a milder one.
        m_cutShort = got == ARCHIVE_FATAL && m_drained && !m_fault;
        if (got < 0 && !m_cutShort)
        {
            Fail();
        }
        if (const std::string other = got == 0 ? NextFile() : ""; !other.empty())
        {
            Refuse("the archive holds both ",
                   Quote(m_name),
                   " and ",
                   Quote(other),
                   "; unpack the one that is meant");
        }
        return static_cast<size_t>(std::max<la_ssize_t>(got, 0));
    }

    std::unique_ptr<ByteSource> m_packed;
    std::string_view m_format;
    std::unique_ptr<archive, int (*)(archive*)> m_archive{archive_read_new(), archive_read_free};
    std::string m_name;
    std::exception_ptr m_fault;
    bool m_drained{false};
    bool m_cutShort{false};
};
#endif

std::unique_ptr<ByteSource>
Unpack([[maybe_unused]] std::unique_ptr<ByteSource> source, std::string_view format)
{
#ifdef RARE_EVENT_ZLIB
    if (format == "gzip")
    {
        return std::make_unique<GzipSource>(std::move(source));
    }
#endif
#ifdef RARE_EVENT_LIBARCHIVE
    if (format != "gzip")
    {
        return std::make_unique<ArchiveSource>(std::move(source), format);
    }
#endif
    Refuse("it is packed with ",
           format,
           "; unpack it first, or install ",
           format == "gzip" ? "zlib1g-dev" : "libarchive-dev",
           " and build the module again");
}

} // namespace

std::unique_ptr<ByteSource>
Unpacked(std::unique_ptr<ByteSource> source, std::vector<std::string>& formats)
{
    // Enough for a compressed capture in a compressed tar file. Some files unpack to themselves.
    constexpr int MAX_LAYERS = 4;
    for (int layers = 0; const Packing* packing = FindPacking(*source); ++layers)
    {
        if (layers == MAX_LAYERS)
        {
            Refuse("it is packed more than ", MAX_LAYERS, " times; unpack it first");
        }
        formats.emplace_back(packing->name);
        source = Unpack(std::move(source), packing->name);
    }
    return source;
}

} // namespace ns3::rare
