using Google.Protobuf.Reflection;

namespace Ingest.Formats.Importing.Proto;

/// <summary>
/// The numbers with which Confluent's prefix says which message of a schema follows: one for each level.
/// </summary>
internal static class MessageIndex
{
    /// <summary>An expression over <c>num_indexes</c> and <c>indexes</c> that holds for this message alone.</summary>
    /// <param name="name">The message's name, with those of the messages around it.</param>
    public static string Test(FileDescriptorProto file, string name)
    {
        var names = name.Split('.');
        var siblings = file.MessageTypes;
        List<string> tests = [$"num_indexes.value == {Zigzag(names.Length)}"];
        foreach (var (level, part) in names.Index())
        {
            var place = siblings.FindIndex(message => message.Name == part);
            var choices = PlacesFor(siblings, place)
                .Select(index => $"indexes[{level}].value == {Zigzag(index)}")
                .ToList();
            tests.Add(choices is [var only] ? only : $"({string.Join(" or ", choices)})");
            siblings = siblings[place].NestedTypes;
        }

        // A lone zero is the short form for the file's first message.
        var test = string.Join(" and ", tests);
        return file.MessageTypes[0].Name == name ? $"num_indexes.value == 0 or ({test})" : test;
    }

    /// <summary>
    /// Some clients do not count the entry types of maps. Their index is accepted too, if it names no other message.
    /// </summary>
    private static int[] PlacesFor(List<DescriptorProto> siblings, int place)
    {
        var withoutMaps = siblings.Take(place).Count(message => !IsMapEntry(message));
        return IsMapEntry(siblings[withoutMaps]) ? [place, withoutMaps] : [place];
    }

    private static bool IsMapEntry(DescriptorProto message) => message.Options?.MapEntry == true;

    private static int Zigzag(int number) => 2 * number;
}
