using Ingest.Formats.Inputs;
using Ingest.Sources.Files.Filtering;

namespace Ingest.Sources.Files.Stores;

/// <summary>
/// A place where files lie, such as the local disk. Identity, loading and scheduling know files only through it.
/// </summary>
/// <remarks>
/// An object is known by its full path, which the ledger stores, so no two stores may have a path in common. Its parts
/// are separated by slashes. Calls block, and come from any thread. A store throws <see cref="FileNotFoundException"/>
/// for an object that is gone, and <see cref="IOException"/> or <see cref="UnauthorizedAccessException"/> for other
/// trouble. The members that have a body suit a store without links and events.
/// </remarks>
internal interface IObjectStore
{
    /// <summary>Whether a path that a user gave belongs to this store.</summary>
    bool Handles(string path);

    /// <summary>The full form of a path that a user gave, with no slash at its end.</summary>
    string FullPathOf(string path);

    bool IsFolder(string path);

    /// <summary>Null if this store has no such object, or cannot reach it.</summary>
    ObjectStatus? StatusOf(string path);

    /// <summary>Lists the objects that the filter takes in a folder and its subfolders.</summary>
    /// <param name="onUnreadable">Told of each folder that cannot be listed. The others still are.</param>
    /// <param name="tally">Told of each object and subfolder, taken or not.</param>
    IEnumerable<(string Path, ObjectStatus Status)> List(
        string root,
        FileFilter filter,
        Action<string, Exception> onUnreadable,
        PatternTally? tally
    );

    /// <summary>Whether <see cref="List"/> would take an object at this path.</summary>
    bool WouldList(string root, FileFilter filter, string path) => filter.TakesFile(root, path);

    /// <summary>Tells of changes in a folder until the result is disposed. Null if there are no events now.</summary>
    IDisposable? Subscribe(string root, FileFilter filter, IFolderListener listener) => null;

    /// <summary>Opens an object for loading: its content, and the version that this content has.</summary>
    OpenObject Open(string path, InputOptions options, Sealing sealing);

    /// <summary>Opens an object's content alone, which may be cheaper.</summary>
    Input OpenContent(string path, InputOptions options) => Open(path, options, Sealing.None).Content;

    /// <summary>Whether a program may still write to the object.</summary>
    WriterPresence FindWriters(string path) => WriterPresence.None;

    /// <summary>Deletes an object if it is still the one that was sealed. False if it is not, and has stayed.</summary>
    bool Delete(string path, ObjectSeal seal);

    /// <summary>Moves an object if it is still the one that was sealed, and overwrites nothing.</summary>
    /// <returns>Where it is now, which differs from the target if that was taken. Null if it has stayed.</returns>
    string? Move(string path, string target, ObjectSeal seal);

    /// <summary>The path with no link in it.</summary>
    string ResolveLinks(string path) => path;

    /// <summary>Whether two paths lead to one object or folder.</summary>
    bool AreSame(string path, string other) => path == other;

    /// <summary>Tells a folder from all others, also on other machines. Null if there is no such folder.</summary>
    Guid? FolderIdOf(string resolvedPath);
}
