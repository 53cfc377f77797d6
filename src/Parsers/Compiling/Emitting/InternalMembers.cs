using System.Reflection;

namespace Ingest.Parsers.Compiling.Emitting;

/// <summary>Finds the internal fields and methods that compiled code uses directly.</summary>
internal static class InternalMembers
{
    private const BindingFlags Internal = BindingFlags.Instance | BindingFlags.NonPublic;

    public static FieldInfo Field<TOwner>(string name) => typeof(TOwner).GetField(name, Internal)!;

    public static MethodInfo Method<TOwner>(string name) => typeof(TOwner).GetMethod(name, Internal)!;
}
